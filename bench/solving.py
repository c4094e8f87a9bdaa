"""Prints the figures of docs/performance.md for the solver: the gap that it reaches, and the time that verify takes.

    python3 bench/solving.py paper AOII-COMMAND...         the paper's scenarios, in about five minutes
    python3 bench/solving.py small AOII-COMMAND...         random problems of up to 4 states, in about ten minutes
    python3 bench/solving.py last-value AOII-COMMAND...    the same with exact sensors, for the last value
    python3 bench/solving.py larger AOII-COMMAND...        random slow chains of 6 and 12 states
    python3 bench/solving.py limits AOII-COMMAND...        the largest problems that the solver takes

--only TEXT, before the command, keeps the rows whose names hold that text. Each row runs until it meets its goal or its
time is up. The random tables end with a summary, and --gap X replaces their goal of 1%. It needs Linux and NumPy.
"""
import argparse
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path

import family


@dataclass(frozen=True)
class Problem:
    name: str
    scenario: str | family.Scenario  # A built-in name, or the content of a file.
    seconds: int
    goal: float
    options: list[str] = field(default_factory=list)


def problems(table: str, goal: float) -> Iterator[Problem]:
    match table:
        case "paper":
            for tenths in range(1, 11):
                success = str(tenths / 10)
                yield Problem(f"fire-freeze, ρ {success}", "fire-freeze", 20, 0.0001, ["--success", success])
            for side, seconds, own in [(3, 60, 0.001), (5, 60, 0.01), (10, 120, 0.03), (30, 120, 0.03)]:
                yield Problem(f"grid:{side}x{side}, ρ 0.8", f"grid:{side}x{side}", seconds, own)
        case "small" | "last-value":
            held = ["--estimator", "last-value"] if table == "last-value" else []
            for number in range(120 if held else 240):
                name, scenario, options = family.random_problem(number, [3, 4], exact=bool(held))
                yield Problem(name, scenario, 10, goal, options + held)
        case "larger":
            for number in range(3, 128, 8):  # These are the chains with only prices.
                name, scenario, _ = family.random_problem(number, [6, 12], exact=False)
                yield Problem(f"{len(scenario['states'])} states, {name}", scenario, 10, goal)
        case "limits":
            yield Problem("grid:32x32, ρ 0.8", "grid:32x32", 90, 0)
            for name, scenario in family.largest_problems():
                yield Problem(name, scenario, 90, 0)


def measure(command: list[str]) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command, which must succeed."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def row(aoii: list[str], problem: Problem) -> tuple[str, float]:
    """A problem's row of the table, and its gap. That of a budget or a fleet is to the ceiling in its file."""
    with tempfile.TemporaryDirectory() as folder:
        path, scenario = Path(folder, "solution.json"), problem.scenario
        if not isinstance(scenario, str):
            Path(folder, "scenario.json").write_text(json.dumps(scenario))
            scenario = str(Path(folder, "scenario.json"))
        options = ["--gap", str(problem.goal), "--seconds", str(problem.seconds), *problem.options]
        solving, solver_memory = measure([*aoii, "solve", scenario, *options, "-o", str(path)])
        checking, checker_memory = measure([*aoii, "verify", str(path)])
        size = path.stat().st_size / 1e6
        with path.open(encoding="utf-8") as file:
            # The bounds are on the first line, and each node has a line of its own.
            bounds = json.loads(re.split(',"(?:scenario|fleet)"', file.readline())[0] + "}")
            nodes = sum(line.startswith('{"estimate"') and '"sensor"' in line for line in file)
    lower, upper = bounds["lower"], bounds.get("upper", bounds.get("ceiling", math.inf))
    if isinstance(problem.scenario, dict) and "upper" in bounds and lower > family.renewal_cost(problem.scenario):
        sys.exit(f"{problem.name}: the lower bound {lower} is above the cost of a renewal policy")
    shown = [Context(7, ROUND_FLOOR).create_decimal(str(lower)), Context(7, ROUND_CEILING).create_decimal(str(upper))]
    gap = upper / lower - 1 if lower else 0 if upper < 1e-6 else math.inf
    return (
        f"| {problem.name} | {shown[0]} | {shown[1]} | {100 * gap:.3g}% | {nodes:,} "
        f"| {solving:.1f} | {checking:.1f} | {size:.1f} | {max(solver_memory, checker_memory):,.0f} |"
    ), gap


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__.replace("%", "%%"))
    parser.add_argument("table", choices=["paper", "small", "last-value", "larger", "limits"])
    parser.add_argument("--only", default="")
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("aoii", nargs="+")
    given = parser.parse_intermixed_args()
    print("| Problem | Lower | Upper | Gap | Nodes | Solve, s | Verify, s | File, MB | Memory, MB |")
    print("|---" * 9 + "|")
    gaps: dict[str, list[float]] = {}
    for problem in problems(given.table, given.gap):
        if given.only in problem.name:
            text, gap = row(given.aoii, problem)
            print(text, flush=True)
            gaps.setdefault(problem.name.rpartition(",")[0], []).append(gap)
    if given.table not in ("paper", "limits"):
        print(f"\n| Family | Problems | Within {100 * given.gap:g}% | Widest gap |\n|---|---|---|---|")
        for name, own in sorted(gaps.items()):
            print(f"| {name} | {len(own)} | {sum(gap <= given.gap for gap in own)} | {100 * max(own):.3g}% |")


if __name__ == "__main__":
    main()
