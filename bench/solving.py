"""Prints the table of docs/solving.md: the gap that aoii solve reaches, and the time that aoii verify then takes.

    python3 bench/solving.py [--only TEXT] AOII-COMMAND...

Each row runs until it meets its goal or its time is up. It needs Linux, and takes about five minutes on two cores.
"""
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# Scenario, success, seconds and the gap to reach.
ROWS = [
    *(("fire-freeze", tenths / 10, 20, 0.0001) for tenths in range(1, 11)),
    ("grid:3x3", 0.8, 60, 0.001),
    ("grid:5x5", 0.8, 60, 0.01),
    ("grid:10x10", 0.8, 120, 0.03),
]


def measure(command: list[str]) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command, which must succeed."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def row(aoii: list[str], scenario: str, success: float, seconds: int, goal: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solution.json")
        options = ["--success", str(success), "--gap", str(goal), "--seconds", str(seconds)]
        solving, solver_memory = measure([*aoii, "solve", scenario, *options, "-o", str(path)])
        checking, checker_memory = measure([*aoii, "verify", str(path)])
        size = path.stat().st_size / 1e6
        with path.open(encoding="utf-8") as file:
            # The bounds are on the first line, and each node has a line of its own.
            bounds = json.loads(file.readline().split(',"scenario"')[0] + "}")
            nodes = sum(line.startswith('{"estimate"') for line in file)
    lower, upper = bounds["lower"], bounds["upper"]
    return (
        f"| {scenario} | {success} | {lower:.6f} | {upper:.6f} | {100 * (upper / lower - 1):.3g}% | {nodes:,} "
        f"| {solving:.1f} | {checking:.1f} | {size:.1f} | {max(solver_memory, checker_memory):,.0f} |"
    )


def main(arguments: list[str]) -> None:
    only, aoii = (arguments[1], arguments[2:]) if arguments[:1] == ["--only"] else ("", arguments)
    if not aoii:
        sys.exit(__doc__)
    print("| Scenario | ρ | Lower | Upper | Gap | Nodes | Solve, s | Verify, s | File, MB | Memory, MB |")
    print("|---" * 10 + "|")
    for settings in ROWS:
        if only in settings[0]:
            print(row(aoii, *settings), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
