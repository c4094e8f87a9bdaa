"""Prints the figures of docs/solving.md: the gap that aoii solve reaches, and the time that aoii verify then takes.

    python3 bench/solving.py paper AOII-COMMAND...         the paper's scenarios, in about five minutes
    python3 bench/solving.py two-states AOII-COMMAND...    slow and priced sources, held to a renewal formula
    python3 bench/solving.py chains AOII-COMMAND...        slow chains of 3 to 12 states
    python3 bench/solving.py limits AOII-COMMAND...        the largest problems that the solver takes

--only TEXT, before the command, keeps the rows whose names hold that text. Each row runs until it meets its goal or its
time is up. It needs Linux and NumPy.
"""
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path

import family


@dataclass(frozen=True)
class Problem:
    name: str
    scenario: str | family.Scenario  # A built-in name, or the content of a file.
    seconds: int
    goal: float
    success: float | None = None
    renewal: tuple[float, int] | None = None  # The cost and the wait of the best renewal policy.


def problems(table: str) -> Iterator[Problem]:
    match table:
        case "paper":
            for tenths in range(1, 11):
                yield Problem(f"fire-freeze, ρ {tenths / 10}", "fire-freeze", 20, 0.0001, tenths / 10)
            for side, seconds, goal in [(3, 60, 0.001), (5, 60, 0.01), (10, 120, 0.03), (30, 120, 0.03)]:
                yield Problem(f"grid:{side}x{side}, ρ 0.8", f"grid:{side}x{side}", seconds, goal, 0.8)
        case "two-states":
            for name, scenario, renewal in family.two_state_problems():
                yield Problem(name, scenario, 10, 0.001, renewal=renewal)
        case "chains":
            for name, scenario in family.chain_problems():
                yield Problem(name, scenario, 10, 0.001)
        case "limits":
            yield Problem("grid:32x32, ρ 0.8", "grid:32x32", 90, 0, 0.8)
            for name, scenario in family.largest_problems():
                yield Problem(name, scenario, 90, 0)
        case _:
            sys.exit(__doc__)


def measure(command: list[str]) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command, which must succeed."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def row(aoii: list[str], problem: Problem) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path, scenario = Path(folder, "solution.json"), problem.scenario
        if not isinstance(scenario, str):
            Path(folder, "scenario.json").write_text(json.dumps(scenario))
            scenario = str(Path(folder, "scenario.json"))
        options = ["--gap", str(problem.goal), "--seconds", str(problem.seconds)]
        options += ["--success", str(problem.success)] if problem.success else []
        solving, solver_memory = measure([*aoii, "solve", scenario, *options, "-o", str(path)])
        checking, checker_memory = measure([*aoii, "verify", str(path)])
        size = path.stat().st_size / 1e6
        with path.open(encoding="utf-8") as file:
            # The bounds are on the first line, and each node has a line of its own.
            bounds = json.loads(file.readline().split(',"scenario"')[0] + "}")
            nodes = sum(line.startswith('{"estimate"') for line in file)
    lower, upper = bounds["lower"], bounds["upper"]
    name = problem.name
    if problem.renewal:
        cost, wait = problem.renewal
        if lower > cost * (1 + 1e-9):
            sys.exit(f"{name}: the lower bound {lower} is above the renewal policy's cost {cost}")
        name += f" (renewal: {cost:.7g}, wait {wait})"
    shown = [Context(7, ROUND_FLOOR).create_decimal(str(lower)), Context(7, ROUND_CEILING).create_decimal(str(upper))]
    gap = f"{100 * (upper / lower - 1):.3g}%" if lower else "none"
    return (
        f"| {name} | {shown[0]} | {shown[1]} | {gap} | {nodes:,} "
        f"| {solving:.1f} | {checking:.1f} | {size:.1f} | {max(solver_memory, checker_memory):,.0f} |"
    )


def main(arguments: list[str]) -> None:
    only, aoii = (arguments[2], arguments[3:]) if arguments[1:2] == ["--only"] else ("", arguments[1:])
    if not aoii:
        sys.exit(__doc__)
    chosen = [problem for problem in problems(arguments[0]) if only in problem.name]
    print("| Problem | Lower | Upper | Gap | Nodes | Solve, s | Verify, s | File, MB | Memory, MB |")
    print("|---" * 9 + "|")
    for problem in chosen:
        print(row(aoii, problem), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
