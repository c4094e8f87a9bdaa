"""`compare`, which simulates policies on the same random paths."""
from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, Literal, Union

from . import _policy, _spread, _tool
from ._errors import InputError
from ._fleet import Fleet
from ._messages import Messages
from ._policy import PolicyLike
from ._rows import Rows
from ._scenario import Scenario, ScenarioLike, is_built_in
from ._solve import Bound, Solution
from ._sweep import Sweep
from ._tool import FilePath
from ._train import Network

_Problem = Union[ScenarioLike, Fleet]

__tracebackhide__ = True


def compare(
    scenario: _Problem | Iterable[_Problem] | Mapping[Any, _Problem],
    *,
    policy: PolicyLike | Iterable[PolicyLike] | None = None,
    success: float | Iterable[float] | None = None,
    estimator: str | Iterable[str] | None = None,
    budget: float | Iterable[float] | None = None,
    age_cap: int | Literal["none"] | None = None,
    slots: int | None = None,
    replications: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    network: Network | FilePath | None = None,
    solution: Solution | Bound | FilePath | Iterable[Solution | Bound | FilePath] = (),
    plot: FilePath | None = None,
    gap_plot: FilePath | None = None,
    executor: Executor | None = None,
    quiet: bool = False,
    pulls: int | Iterable[int] | None = None,
) -> list[dict[str, Any]]:
    """Simulates policies on the same random paths, and gives their mean AoII with confidence intervals.

        def threshold(view):
            return "idle" if view.expected_aoii < 0.3 else view.scenario.actions[0]

        compare(machine, policy=[threshold, "mpc:2", "controller"], age_cap="none")

    A policy is the name of a built-in one, or your own function, class or `Policy`. There is one dict for each
    combination of scenario, success, budget, policy and estimator. The list prints as a table, and can be passed to
    `plot` or `pandas.DataFrame`.

    To name the scenarios, give a dict from names, or numbers, to scenarios. Otherwise a `Scenario` object is called
    "scenario", or "scenario 2" by its place among several.

    A `Fleet` may stand for a scenario, with `pulls` in place of `budget`. Your own policy then takes a `FleetView`,
    and returns a score for each source, or a boolean that says whether it may be pulled.

    With an `executor`, each combination of scenario, success and budget is one task, and the rows are the same.
    """
    labelled = _labelled(scenario)
    labels = {str(label): label for label in labelled}
    if not labels:
        raise InputError("scenario is an empty list or dict")
    if len(labels) < len(labelled) or not all(name.strip() and "\0" not in name for name in labels):
        raise InputError(f"the scenarios' names must be text that is not empty, and must differ: {list(labelled)}")
    if callable(estimator):
        raise InputError("estimator is a name such as 'map'; for a rule of your own, use aoii.Policy(f, estimate=...)")
    names, own = (None, []) if policy is None else _policy.named(policy)
    options = {
        "policy": names,
        # These are listed now, as a generator could be read only once.
        "success": None if success is None else _tool.one_or_many(success),
        "estimator": None if estimator is None else _tool.one_or_many(estimator),
        "budget": None if budget is None else _tool.one_or_many(budget),
        "pulls": None if pulls is None else _tool.one_or_many(pulls),
        "age_cap": age_cap,
        "slots": slots,
        "replications": replications,
        "seed": seed,
        "threads": threads,
        "plot": plot and os.path.abspath(plot),
        "gap_plot": gap_plot and os.path.abspath(gap_plot),
    }
    solutions = [] if solution is None else _tool.one_or_many(solution)
    sweep = Sweep(dict(zip(labels, labelled.values())), options, own, solutions, network)
    rows = sweep.run(Messages(quiet)) if executor is None else _spread.run(sweep, executor, Messages(quiet))
    costs = {row.pop("cost") for row in rows}
    return Rows(
        (row | {"scenario": labels.get(row["scenario"], row["scenario"])} for row in rows),
        cost=costs.pop() if len(costs) == 1 else "cost",
    )


def _labelled(given: Any) -> dict[Any, _Problem]:
    """The scenarios by what the rows should call them."""
    if isinstance(given, Mapping) and not _is_keyed_by_scenarios(given):
        scenarios = dict(given)
    else:
        listed = _tool.one_or_many(given)
        scenarios = {}
        for place, one in enumerate(listed, 1):
            is_path = isinstance(one, (str, os.PathLike))
            scenarios[os.fspath(one) if is_path else f"scenario {place}" if len(listed) > 1 else "scenario"] = one
    for label, one in scenarios.items():
        if not isinstance(one, (Scenario, Fleet, str, os.PathLike)):
            raise InputError(f"{label} must be a Scenario, a Fleet, a name or a path, not a {type(one).__name__}")
    return scenarios


def _is_keyed_by_scenarios(given: Mapping[Any, Any]) -> bool:
    """Whether a dict is such as {"fire-freeze": "a caption"}, which stands for the list of its keys."""

    def is_scenario(one: object) -> bool:
        is_path = isinstance(one, (str, os.PathLike))
        return isinstance(one, (Scenario, Fleet)) or (is_path and (is_built_in(one) or os.path.isfile(str(one))))

    return all(map(is_scenario, given)) and not all(map(is_scenario, given.values()))
