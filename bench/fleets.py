"""Usage: fleets.py policies|solving|speed AOII-COMMAND...

Prints the figures on budgets and fleets of docs/performance.md. It needs Linux and NumPy.

    policies   how far gain-index is above the bound
    solving    the time to solve and to verify 100 different sources
    speed      source-slots a second as the fleet grows, beside a NumPy simulator
"""
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from solving import measure

BUILDING = Path(__file__).parents[1] / "examples/fleets/building.json"
SOURCE_SLOTS, ROUNDS = 20_000_000, 3


def saved(folder: Path, name: str, document: dict[str, Any]) -> str:
    (folder / name).write_text(json.dumps(document))
    return str(folder / name)


def fleet(pulls: int, sources: list[dict[str, Any]]) -> dict[str, Any]:
    return {"format": "aoii-fleet/1", "pulls": pulls, "sources": sources}


def two_states(up: float, down: float, success: float) -> dict[str, Any]:
    return {
        "format": "aoii-scenario/1",
        "states": ["0", "1"],
        "transitions": [[round(1 - up, 12), up], [down, round(1 - down, 12)]],
        "sensors": [{"name": "read", "reads": ["0", "1"]}],
        "success": success,
    }


def printed(command: list[str]) -> Any:
    return json.loads(subprocess.run([*command, "--format", "json"], capture_output=True, check=True).stdout)


def policies(aoii: list[str], folder: Path) -> None:
    pump = saved(folder, "pump.json", two_states(0.02, 0.1, 0.6))
    print("| Problem | Bound | `gain-index` | Above the bound |\n|---|---|---|---|")
    for name, problem in [
        ("building.json: 20 sources, 5 pulls", [str(BUILDING), "--slots", "1000000"]),
        ("fire-freeze, budget 0.25", ["fire-freeze", "--budget", "0.25", "--slots", "10000000"]),
        ("One of its pumps, budget 0.1", [pump, "--budget", "0.1", "--slots", "10000000"]),
    ]:
        [row] = printed([*aoii, "compare", *problem, "--policy", "gain-index", "--age-cap", "none"])
        bound = row["lowerBound"]
        above = f"{100 * row['aboveBound'] / bound:.2f}% ± {100 * row['totalCi95'] / bound:.2f}%"
        print(f"| {name} | {bound:.4f} | {row['total']:.4f} | {above} |", flush=True)


def solving(aoii: list[str], folder: Path) -> None:
    """The flips are spread evenly in their logarithms, from 0.0005 to 0.25."""
    draw = random.Random(1).uniform
    scenarios = [
        two_states(round(10 ** draw(-3.3, -0.6), 5), round(10 ** draw(-3.3, -0.6), 5), round(draw(0.5, 1), 2))
        for _ in range(100)
    ]
    path = saved(folder, "f.json", fleet(10, [{"name": str(k), "scenario": own} for k, own in enumerate(scenarios)]))
    bound = str(folder / "bound.json")
    for name, arguments in [("solve", [path, "-o", bound]), ("verify", [bound])]:
        seconds, megabytes = measure([*aoii, name, *arguments])
        print(f"{name}: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
    options = ["--policy", "gain-index", "--age-cap", "none", "--slots", "400000", "--replications", "4"]
    [row] = printed([*aoii, "compare", path, "--solution", bound, *options])
    print(f"gain-index: {100 * row['aboveBound'] / row['lowerBound']:.1f}% above the bound")


def numpy_mpc(scenario: dict[str, Any], sources: int, pulls: int, slots: int) -> float:
    """The mean AoII of one source under mpc:1, with all the sources in one array. It keeps π and m, with no cap."""
    P, success = np.array(scenario["transitions"]), scenario["success"]
    reads = np.array([sensor["reads"] for sensor in scenario["sensors"]])
    outcomes = [(k, own == reading) for k, own in enumerate(reads) for reading in set(own)]
    masks = np.array([np.ones(len(P)), *(mask for _, mask in outcomes)])  # The first is that of an erasure.
    of_sensor = np.array([[k == sensor for sensor in range(len(reads))] for k, _ in outcomes], dtype=float)
    rng, every, total = np.random.default_rng(1), np.arange(sources), 0.0
    state = np.zeros(sources, dtype=int)
    pi, m = np.eye(len(P))[state], np.zeros((sources, len(P)))

    def advanced(pi: Any, m: Any) -> Any:
        pi, m = pi @ P, (m + pi) @ P
        np.put_along_axis(m, (pi + 1e-9 * np.linspace(1, 0, len(P))).argmax(-1)[..., None], 0, -1)
        return pi, m

    for _ in range(slots):
        costs = advanced(pi[:, None] * masks, m[:, None] * masks)[1].sum(-1)
        gains = costs[:, :1] - costs[:, 1:] @ of_sensor
        delivered = np.zeros(sources, dtype=bool)
        delivered[np.argpartition(-gains.max(1), pulls - 1)[:pulls]] = rng.random(pulls) < success
        own = reads[gains.argmax(1)]
        agrees = (own == own[every, state][:, None]) | ~delivered[:, None]
        weight = agrees / (pi * agrees).sum(1, keepdims=True)
        pi, m = advanced(pi * weight, m * weight)
        total += m.sum()
        state = (rng.random((sources, 1)) >= P.cumsum(1)[state, :-1]).sum(1)
    return total / slots / sources


def speed(aoii: list[str], folder: Path) -> None:
    """A quarter of the sources are pulled. Each figure is the best of some rounds, on one thread, with start-up."""
    options = ["--policy", "mpc:1", "--threads", "1", "--replications", "2"]
    commands = {1: [*aoii, "compare", "fire-freeze", *options, "--slots", str(SOURCE_SLOTS)]}
    for size in (1000, 10_000, 100_000):
        rooms = {"name": "room", "scenario": "fire-freeze", "count": size}
        path = saved(folder, f"{size}.json", fleet(size // 4, [rooms]))
        commands[size] = [*aoii, "compare", path, *options, "--slots", str(SOURCE_SLOTS // size)]
    rounds = [{size: measure(command) for size, command in commands.items()} for _ in range(ROUNDS)]
    best = {size: min(own[size] for own in rounds) for size in commands}

    start = time.perf_counter()
    mean = numpy_mpc(printed([*aoii, "show", "fire-freeze"]), 1000, 250, 4000)
    numpy_speed = 4_000_000 / (time.perf_counter() - start)
    [row] = printed([*commands[1000][:-1], "8000", "--age-cap", "none"])
    if abs(1000 * mean / row["total"] - 1) > 0.02:
        sys.exit(f"the simulators disagree on the mean: {1000 * mean} and {row['total']}")

    print("| Sources | Source-slots a second | Against one source | Memory, MB |\n|---|---|---|---|")
    for size, (seconds, megabytes) in best.items():
        print(f"| {size:,} | {SOURCE_SLOTS / seconds:,.0f} | {best[1][0] / seconds:.2f} | {megabytes:.0f} |")
    print(f"| 1,000, in NumPy | {numpy_speed:,.0f} | {numpy_speed * best[1][0] / SOURCE_SLOTS:.2f} | |")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (policies, solving, speed)}
    if len(sys.argv) < 3 or sys.argv[1] not in tables:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        tables[sys.argv[1]](sys.argv[2:], Path(scratch))
