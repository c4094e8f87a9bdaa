"""`trace`, `replay`, `solve` and `compare`. Each runs the tool's command of that name and converts its output."""
from __future__ import annotations

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from . import _runs, _start, _tool
from ._errors import InputError
from ._runs import Run
from ._scenario import Scenario, ScenarioLike, loaded, scenario_argument
from ._tool import FilePath

__tracebackhide__ = True


@dataclass(frozen=True)
class Solution:
    """The result of `solve`. The least possible mean cost lies between `lower` and `upper`.

    `controller` is a finite-state controller, a policy in the form of a table, whose mean cost is at most `upper`.
    """

    lower: float
    upper: float
    controller: dict[str, Any] = field(repr=False)
    """The `controller` object of the solution file. States and sensors are named by strings, even numbered ones."""
    text: str = field(repr=False)
    """The solution file as the tool wrote it. Converting its numbers to floats could break the certificates."""


def solution_path(solution: Solution | FilePath, folder: Path, file: str = "solution") -> str:
    """A path at which the tool can read a solution. A `Solution` object is first saved in the folder."""
    if not isinstance(solution, Solution):
        return os.path.abspath(solution)
    (folder / file).write_text(solution.text, encoding="utf-8")
    return str(folder / file)


def trace(
    scenario: ScenarioLike,
    *,
    policy: str | None = None,
    slots: int | None = None,
    seed: int | None = None,
    depth: int | None = None,
    success: float | None = None,
    estimator: str | None = None,
    age_cap: int | None = None,
    engine: Literal["model", "spec"] | None = None,
    network: FilePath | None = None,
    solution: Solution | FilePath | None = None,
    plot: FilePath | None = None,
    budget: float | None = None,
) -> Run:
    """Simulates a policy, by default "mpc:1" for 100 slots, and gives every slot's pull, belief and true state.

    The result can be passed straight to `verify(**run)`. The arguments are the options of `aoii trace`.
    """
    with _tool.scratch() as folder:
        options = _tool.flags(
            policy=policy,
            slots=slots,
            seed=seed,
            depth=depth,
            success=success,
            estimator=estimator,
            age_cap=age_cap,
            engine=engine,
            network=network,
            solution=solution and solution_path(solution, folder),
            plot=plot,
            budget=budget,
        )
        return _runs.read(_tool.run(folder, "trace", [*options, scenario_argument(scenario, folder)]))


def replay(
    scenario: ScenarioLike,
    *,
    sensors: Iterable[Any],
    observations: Iterable[Any],
    erasure: object = None,
    estimator: str | None = None,
    depth: int | None = None,
    engine: Literal["model", "spec"] | None = None,
    start: object = None,
) -> Run:
    """Computes the right beliefs, estimates and costs for your own sequence of pulls and observations.

    An erasure is None, or the code given as `erasure`. With a `depth`, it computes the action values too.
    `start` is the belief of slot 0, as for `verify`.
    """
    with _tool.scratch() as folder:
        history, pulls = folder / "the run", {"sensors": sensors, "observations": observations}
        replayed = loaded(scenario)
        header = {"estimator": estimator, "depth": depth, "start": _start.to_header(start, replayed)}
        _runs.write(history, replayed, header, pulls, erasure)
        options = _tool.flags(engine=engine, start=_start.word(start))
        return _runs.read(_tool.run(folder, "replay", [*options, str(history)]))


def solve(
    scenario: ScenarioLike,
    *,
    success: float | None = None,
    gap: float | None = None,
    seconds: float | None = None,
    rounds: int | None = None,
    nodes: int | None = None,
    threads: int | None = None,
    save: FilePath | None = None,
) -> Solution:
    """Finds a lower and an upper bound on the least mean cost that any policy can reach, with no cap on the age.

    It stops when upper / lower - 1 is at most `gap`, or after `seconds` or `rounds`. `nodes` limits the size of the
    controller, and `save` also writes the solution to a file.
    """
    options = _tool.flags(success=success, gap=gap, seconds=seconds, rounds=rounds, nodes=nodes, threads=threads)
    with _tool.scratch() as folder:
        result = _tool.run(folder, "solve", [*options, scenario_argument(scenario, folder)], output=save)
        text = result.read_text("utf-8")
    document = json.loads(text)
    return Solution(float(document["lower"]), float(document["upper"]), document["controller"], text)


def compare(
    scenario: ScenarioLike | Iterable[ScenarioLike],
    *,
    policy: str | Iterable[str] | None = None,
    success: float | Iterable[float] | None = None,
    estimator: str | Iterable[str] | None = None,
    budget: float | Iterable[float] | None = None,
    age_cap: int | Literal["none"] | None = None,
    slots: int | None = None,
    replications: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    network: FilePath | None = None,
    solution: Solution | FilePath | Iterable[Solution | FilePath] = (),
    plot: FilePath | None = None,
    gap_plot: FilePath | None = None,
) -> list[dict[str, Any]]:
    """Simulates policies on the same random paths, and gives their mean AoII with confidence intervals.

    There is one dict for each combination of scenario, success, budget, policy and estimator, and the list can be
    passed to `pandas.DataFrame`. A `Scenario` object has no name, so the rows and the plot call it "scenario". Among
    several scenarios they call it by its place in the list, as in "scenario 2".
    """
    scenarios, solutions = _tool.one_or_many(scenario), _tool.one_or_many(solution)
    if not scenarios:
        raise InputError("scenario is an empty list")
    with _tool.scratch() as folder:
        # The tool titles rows and plots with the path that it was given. To keep the temporary folder out of those
        # titles, it runs inside that folder whenever a Scenario object is saved there.
        inside = any(isinstance(one, Scenario) for one in scenarios)
        titles = {}  # From each argument of the tool to what the rows should call it.
        for place, one in enumerate(scenarios, 1):
            if isinstance(one, Scenario):
                file = f"scenario {place}" if len(scenarios) > 1 else "scenario"
                scenario_argument(one, folder, file)
                titles[file] = file
            elif inside and os.path.exists(one):
                titles[os.path.abspath(one)] = os.fspath(one)
            else:
                titles[_tool.path_argument(one)] = os.fspath(one)
        options = _tool.flags(
            format="json",
            policy=policy,
            success=success,
            estimator=estimator,
            budget=budget,
            age_cap=age_cap,
            slots=slots,
            replications=replications,
            seed=seed,
            threads=threads,
            network=network and os.path.abspath(network),
            solution=[solution_path(one, folder, f"solution {i}") for i, one in enumerate(solutions, 1)] or None,
            plot=plot and os.path.abspath(plot),
            gap_plot=gap_plot and os.path.abspath(gap_plot),
        )
        rows = json.loads(_tool.run(folder, "compare", [*options, *titles], inside=inside).read_bytes())
    return [row | {"scenario": titles.get(row["scenario"], row["scenario"])} for row in rows]
