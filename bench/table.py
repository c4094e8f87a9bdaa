"""Prints the speed tables of docs/performance.md. Needs dotnet, g++, nlohmann/json and NumPy; takes a few minutes.

    python3 bench/table.py            Model against the C++ baseline
    python3 bench/table.py growth     how Model's cost grows with states, depth and cap
    python3 bench/table.py widths     Model with narrower vectors
    python3 bench/table.py TREE       Model against that of another checkout, such as the last release
"""
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import chains

ROOT = Path(__file__).resolve().parent.parent
ROUNDS = int(os.environ.get("ROUNDS", 5))

# Scenario, depth, and the slots that keep Model, the C++ programs and NumPy busy for a second or more.
ROWS = [
    ("fire-freeze", 1, 4_000_000, 600_000, 3_000),
    ("grid:5x5", 2, 500_000, 40_000, 300),
    ("grid:10x10", 2, 300_000, 15_000, 150),
    ("grid:30x30", 2, 200_000, 3_000, 15),
    ("dense", 2, 10_000, 100, 10),
    ("fitted", 2, 30_000, 200, 10),
]
DENSE = ("dense", "fitted")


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


def scenarios(work: Path) -> dict[str, str]:
    """Builds the tool, and writes each row's scenario to a file."""
    run("dotnet", "build", ROOT / "src" / "Cli", "-c", "Release", "-o", work)
    paths = {name: str(work / f"{name.replace(':', '-')}.json") for name, *_ in ROWS}
    aoii = ["dotnet", work / "aoii.dll"]
    for name in paths.keys() - DENSE:
        run(*aoii, "show", name, "--format", "json", "-o", paths[name])
    Path(paths["dense"]).write_text(chains.dense())
    run(*aoii, "fit", "-", "--sensor", "load", "--sensor", "heat", "--smoothing", 0.01, "--success", 0.8,
        "-o", paths["fitted"], given=chains.log())
    return paths


def best(*contenders: Callable[[], float]) -> list[float]:
    """The programs take turns, and each keeps its best round, so that a busy moment favours none."""
    rounds = [[contender() for contender in contenders] for _ in range(ROUNDS)]
    return [max(column) for column in zip(*rounds)]


def compile_cpp(work: Path, program: str, source: str, flag: str) -> Path:
    run("g++", "-std=c++17", "-O3", "-march=native", flag, "-o", work / program, ROOT / "bench" / source)
    return work / program


def against_baseline(work: Path) -> None:
    paths = scenarios(work)
    plain_cpp = compile_cpp(work, "plain", "baseline.cpp", "-USKIP_EMPTY_ROWS")
    skipping_cpp = compile_cpp(work, "skipping", "baseline.cpp", "-DSKIP_EMPTY_ROWS")
    peak_cpp = compile_cpp(work, "peak", "peak.cpp", "-ffp-contract=fast")
    print("| Slots a second | Model | Plain C++ | Ratio | C++ that skips empty rows | Ratio | NumPy example |")
    print("|---|---|---|---|---|---|---|")
    speeds = {}
    for name, depth, slots, cpp_slots, numpy_slots in ROWS:
        path = paths[name]
        speeds[name], plain, skipping = best(partial(model, work, path, depth, slots),
                                             partial(speed, plain_cpp, path, depth, cpp_slots),
                                             partial(speed, skipping_cpp, path, depth, cpp_slots))
        ours = speeds[name]
        trace = run("dotnet", work / "aoii.dll", "trace", path, "--policy", f"mpc:{depth}", "--slots", numpy_slots)
        print(f"| {name}, `mpc:{depth}` | {ours:,.0f} | {plain:,.0f} | {ours / plain:.1f}× "
              f"| {skipping:,.0f} | {ours / skipping:.1f}× | {numpy_speed(trace):,.0f} |", flush=True)
    peak, = best(lambda: float(run(peak_cpp)))
    print(f"\nOne core's peak: {peak / 1e9:.1f} billion multiply-adds a second")
    for name in DENSE:
        count = float(run("dotnet", work / "Benchmarks.dll", "count", paths[name]))
        print(f"{name}: {count:,.0f} multiply-adds a slot, at {count * speeds[name] / peak:.0%} of the peak")
    one, two = best(*(partial(model, work, "grid:10x10", 2, 600_000, threads) for threads in (1, 2)))
    print(f"Two threads on grid:10x10, mpc:2: {two / one:.2f}× one thread")


def against_tree(work: Path, tree: Path) -> None:
    paths, other = scenarios(work), work / "other"
    run("dotnet", "build", tree / "bench" / "Benchmarks", "-c", "Release", "-o", other)
    print("| Slots a second | This tree | The other | Ratio |\n|---|---|---|---|")
    for name, depth, slots, *_ in ROWS:
        ours, theirs = best(partial(model, work, paths[name], depth, slots),
                            partial(model, other, paths[name], depth, slots))
        print(f"| {name}, `mpc:{depth}` | {ours:,.0f} | {theirs:,.0f} | {ours / theirs:.2f}× |", flush=True)


def widths(work: Path) -> None:
    paths = scenarios(work)
    print("| Microseconds a slot | 512 bits | 256 bits | 128 bits |\n|---|---|---|---|")
    for name, depth, slots, *_ in ROWS:
        call = ["dotnet", work / "Benchmarks.dll", "simulate", paths[name], f"mpc:{depth}", slots // 2, 1, 15]
        results = [json.loads(run("env", f"DOTNET_Enable{switch}", *call))
                   for switch in ("AVX512=1", "AVX512=0", "AVX2=0")]
        if len({result["meanAoii"] for result in results}) > 1:
            sys.exit(f"{name}: the mean depends on the width: {results}")
        times = " | ".join(f"{1e6 * result['seconds'] / result['slots']:.2f}" for result in results)
        print(f"| {name}, `mpc:{depth}` | {times} |", flush=True)


def growth(work: Path) -> None:
    print("| Scenario | Depth | Cap | Microseconds a slot |\n|---|---|---|---|")
    for side, depth, cap, slots in [
        (3, 2, 15, 400_000), (10, 2, 15, 200_000), (30, 2, 15, 200_000), (100, 2, 15, 100_000),
        (10, 1, 15, 1_000_000), (10, 3, 15, 40_000), (10, 4, 15, 4_000),
        (10, 2, 100, 200_000), (10, 2, 1000, 50_000),
    ]:
        name = f"grid:{side}x{side}"
        fastest = max(model(work, name, depth, slots, cap=cap) for _ in range(2))
        print(f"| {name} | {depth} | {cap} | {1e6 / fastest:.1f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run("dotnet", "build", ROOT / "bench" / "Benchmarks", "-c", "Release", "-o", folder)
        match sys.argv[1:]:
            case []:
                against_baseline(Path(folder))
            case ["growth"]:
                growth(Path(folder))
            case ["widths"]:
                widths(Path(folder))
            case [tree] if Path(tree, "bench").is_dir():
                against_tree(Path(folder), Path(tree))
            case _:
                sys.exit(__doc__)
