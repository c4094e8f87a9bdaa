"""`aoii.verify`, which checks a simulator's arrays, a trace file or a solution."""
from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

from . import _report, _runs, _start, _tool
from ._errors import InputError
from ._files import argument
from ._messages import for_python, warn
from ._report import CheckFailed, Report
from ._scenario import Scenario, ScenarioLike, loaded
from ._solve import Bound, Solution
from ._tool import FilePath
from ._train import Network

__tracebackhide__ = True


def verify(
    scenario: ScenarioLike | Solution | Bound,
    *,
    sensors: Iterable[Any] | None = None,
    observations: Iterable[Any] | None = None,
    beliefs: Iterable[Any] | None = None,
    estimates: Iterable[Any] | None = None,
    expected_aoii: Iterable[Any] | None = None,
    observation_probabilities: Iterable[Any] | None = None,
    action_values: Iterable[Any] | None = None,
    choices: Iterable[Any] | None = None,
    states: Iterable[Any] | None = None,
    ages: Iterable[Any] | None = None,
    erasure: object = None,
    estimator: str | None = None,
    depth: int | None = None,
    policy: str | None = None,
    sampling: bool | None = None,
    tolerance: float | None = None,
    strict: bool = False,
    network: Network | FilePath | None = None,
    start: object = None,
    budget: float | None = None,
    precision: Literal["single", "double"] | None = None,
    warnings_as_errors: bool = False,
) -> Report:
    """Checks the arrays that a simulator logged. It returns a `Report` on a pass, and otherwise raises `CheckFailed`.

    Item k of each array belongs to slot k + 1, so leave out the initial belief and state. It needs `sensors`,
    `observations`, and at least one of `beliefs`, `estimates` and `expected_aoii`. An erasure is None, or the code
    given as `erasure`.

    With `states`, it also tests whether the random moves and observations fit the scenario's probabilities.
    `sampling=False` turns that off, and `sampling=True` tests the observations even with no `states`.

    `start` is what the monitor believes in slot 0: "stationary", "uniform", "known:STATE", an array [state] or
    [state, age], or a dict with any of "belief", "estimate", "state" and "age". With "first", item 0 of the arrays is
    the start, as after a burn-in. Under a `budget`, a sensor may be "idle", and the run must not overspend.

    A doubt that does not fail the run is a `ToolWarning`. With `warnings_as_errors`, it raises `CheckFailed`.

    With no arrays, the first argument is a `Solution` or a `Bound`, or the path of a trace or of a file from `solve`.
    """
    arrays = {
        "sensors": sensors,
        "observations": observations,
        "observation_probabilities": observation_probabilities,
        "action_values": action_values,
        "choices": choices,
        "estimates": estimates,
        "expected_aoii": expected_aoii,
        "beliefs": beliefs,
        "states": states,
        "ages": ages,
    }
    header: dict[str, object] = {"estimator": estimator, "depth": depth, "policy": policy}
    options = _tool.flags(
        format="json",
        sampled=sampling is not None and bool(sampling),
        no_sampling=sampling is not None and not sampling,
        tolerance=tolerance,
        strict=strict,
        start=_start.word(start),
        budget=budget,
        precision=precision,
        warnings_as_errors=bool(warnings_as_errors),
    )
    is_file = all(value is None for value in [*arrays.values(), *header.values(), erasure])
    if is_file and not isinstance(start, (str, type(None))):
        raise InputError("with a file, start can only be a word such as 'uniform'; put a belief in its header")
    with _tool.scratch() as folder:
        if isinstance(scenario, (Solution, Bound)) and is_file:
            file, subject = argument(scenario, folder, "solution"), "the solution"
        elif is_file and not isinstance(scenario, (Scenario, Solution, Bound)):
            file, subject = _tool.path_argument(scenario), None
        elif isinstance(scenario, (Solution, Bound)) or sensors is None or observations is None:
            raise InputError("verify needs a scenario with sensors= and observations=, or a file or a solution alone")
        elif not depth and (action_values is not None or choices is not None):
            raise InputError("action_values and choices need the depth= of their look-ahead")
        else:
            file, subject = str(folder / "the run"), "the run"
            simulated = loaded(scenario)
            keys = header | {"start": _start.to_header(start, simulated)}
            _runs.write(folder / "the run", simulated, keys, arrays, erasure, may_idle=budget is not None)
        options += _tool.flags(network=argument(network, folder, "network") if network else None)
        report = _report.read(_tool.run(folder, "verify", [*options, file]), subject)
    if not report.passed:
        raise CheckFailed(report)
    for warning in report.warnings:
        warn(for_python(warning))
    return report
