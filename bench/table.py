"""Prints the speed tables of docs/performance.md. Needs dotnet, g++, nlohmann/json and NumPy; takes a few minutes.

    python3 bench/table.py            Model against the C++ baseline
    python3 bench/table.py growth     how Model's cost grows with states, depth and cap
"""
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ROUNDS = 5

# Scenario, depth, and the slots that keep Model, the C++ programs and NumPy busy for a second or more.
ROWS = [
    ("fire-freeze", 1, 4_000_000, 600_000, 3_000),
    ("grid:5x5", 2, 500_000, 40_000, 300),
    ("grid:10x10", 2, 300_000, 15_000, 150),
    ("grid:30x30", 2, 200_000, 3_000, 15),
]


def run(*command: object, given: str = "") -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout


def speed(*command: object) -> float:
    result = json.loads(run(*command))
    return float(result["slots"] / result["seconds"])


def model(work: Path, name: str, depth: int, slots: int, threads: int = 1, cap: int = 15) -> float:
    return speed("dotnet", work / "Benchmarks.dll", "simulate", name, f"mpc:{depth}", slots, threads, cap)


def numpy_speed(trace: str) -> float:
    """The example's action values and update for each slot of a trace, with no JSON in the time."""
    sys.path.insert(0, str(ROOT / "examples" / "python"))
    from belief import answers

    lines = [json.loads(line) for line in trace.splitlines()]
    start = time.perf_counter()
    return sum(1 for _ in answers(lines)) / (time.perf_counter() - start)


def against_baseline(work: Path) -> None:
    run("dotnet", "build", ROOT / "src" / "Cli", "-c", "Release", "-o", work)
    for program, flag in [("plain", "-USKIP_EMPTY_ROWS"), ("skipping", "-DSKIP_EMPTY_ROWS")]:
        run("g++", "-std=c++17", "-O3", "-march=native", flag, "-o", work / program, ROOT / "bench" / "baseline.cpp")
    print("| Slots a second | Model | Plain C++ | Ratio | C++ that skips empty rows | Ratio | NumPy example |")
    print("|---|---|---|---|---|---|---|")
    aoii, scenario = work / "aoii.dll", work / "scenario.json"
    for name, depth, slots, cpp_slots, numpy_slots in ROWS:
        run("dotnet", aoii, "show", name, "--format", "json", "-o", scenario)
        # The programs take turns, and each keeps its best round, so that a busy moment favours none.
        rounds = [
            (model(work, name, depth, slots), speed(work / "plain", scenario, depth, cpp_slots),
             speed(work / "skipping", scenario, depth, cpp_slots))
            for _ in range(ROUNDS)
        ]
        ours, plain, skipping = (max(column) for column in zip(*rounds))
        numpy = numpy_speed(run("dotnet", aoii, "trace", name, "--policy", f"mpc:{depth}", "--slots", numpy_slots))
        print(f"| {name}, `mpc:{depth}` | {ours:,.0f} | {plain:,.0f} | {ours / plain:.1f}× "
              f"| {skipping:,.0f} | {ours / skipping:.1f}× | {numpy:,.0f} |", flush=True)
    one, two = (max(model(work, "grid:10x10", 2, 600_000, threads) for _ in range(ROUNDS)) for threads in (1, 2))
    print(f"\nTwo threads on grid:10x10, mpc:2: {two / one:.2f}× one thread")


def growth(work: Path) -> None:
    print("| Scenario | Depth | Cap | Microseconds a slot |\n|---|---|---|---|")
    for side, depth, cap, slots in [
        (3, 2, 15, 400_000), (10, 2, 15, 200_000), (30, 2, 15, 200_000), (100, 2, 15, 100_000),
        (10, 1, 15, 1_000_000), (10, 3, 15, 40_000), (10, 4, 15, 4_000),
        (10, 2, 100, 200_000), (10, 2, 1000, 50_000),
    ]:
        name = f"grid:{side}x{side}"
        best = max(model(work, name, depth, slots, cap=cap) for _ in range(2))
        print(f"| {name} | {depth} | {cap} | {1e6 / best:.1f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run("dotnet", "build", ROOT / "bench" / "Benchmarks", "-c", "Release", "-o", folder)
        (growth if sys.argv[1:] == ["growth"] else against_baseline)(Path(folder))
