"""Times `fit` on a long log and `import` on a dense matrix, with their peak memory, and checks the results.

    python3 bench/data.py [--rows N] [--states N] [--keep FOLDER] -- aoii

It needs NumPy, and Linux for the memory. With --keep, the input files are made once and used again.
"""

import argparse
import json
import multiprocessing
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

# The probability that the log's two-state chain changes state in a slot.
FLIP = 0.1


def write_log(path: Path, rows: int) -> None:
    """One row a second: an ISO time, a two-state chain, and a temperature."""
    random = np.random.default_rng(1)
    modes = np.cumsum(random.random(rows) < FLIP) % 2
    with open(path, "w") as log:
        log.write("time,mode,temperature\n")
        for start in range(0, rows, 100_000):
            seconds = np.arange(start, min(start + 100_000, rows))
            times = (np.datetime64("2025-01-01T00:00:00") + seconds).astype(str)
            heats = random.normal(55, 15, len(seconds))
            log.writelines(f"{t}Z,{('off', 'on')[m]},{h:.2f}\n" for t, m, h in zip(times, modes[seconds], heats))


def matrix(states: int) -> NDArray[np.float64]:
    weights = np.random.default_rng(1).random((states, states))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def write_matrix(path: Path, states: int) -> None:
    if path.suffix == ".npy":
        np.save(path, matrix(states))
    else:
        np.savetxt(path, matrix(states), delimiter="," if path.suffix == ".csv" else " ")


def measure(label: str, command: list[str]) -> None:
    """Runs a command, and prints its time and peak memory as a row of a Markdown table."""
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
    if status != 0:
        raise SystemExit(f"failed: {' '.join(command)}")
    seconds, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(f"| {label} | {seconds:.1f} s | {cpu:.1f} s | {usage.ru_maxrss * 1024 / 1e6:.0f} MB |", flush=True)


def check(log: Path, matrices: list[Path], rows: int, states: int) -> None:
    """Checks that the scenarios that were written hold the chain and the matrix that the files were made from."""
    fitted = json.loads(Path(f"{log}.json").read_text())
    on = np.array(fitted["sensors"][0]["reads"]) == "on"
    flips = (np.array(fitted["transitions"]) * (on[:, None] != on)).sum(axis=1)
    np.testing.assert_allclose(flips, FLIP, atol=6 / np.sqrt(rows))
    for path in matrices:
        np.testing.assert_allclose(json.loads(Path(f"{path}.json").read_text())["transitions"], matrix(states), 1e-14)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--states", type=int, default=1000)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("tool", nargs="+")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        log = folder / f"log-{given.rows}.csv"
        matrices = [folder / f"matrix-{given.states}.{ending}" for ending in ("csv", "txt", "npy")]

        # The files are made in another process, to keep this one small. A child's reported peak memory is never
        # less than its parent's size when it started.
        with multiprocessing.Pool(1) as pool:
            if not log.exists():
                pool.apply(write_log, (log, given.rows))
            pool.starmap(write_matrix, [(path, given.states) for path in matrices if not path.exists()])

        print("| Run | Time | Processor time | Peak memory |\n|---|---|---|---|")
        sensors = ["--sensor", "mode", "--sensor", "temperature:40,70"]
        measure(f"`fit`, {given.rows:,} rows", [*given.tool, "fit", str(log), *sensors, "-o", f"{log}.json"])
        for path in matrices:
            label = f"`import`, {given.states} × {given.states}, {path.suffix}"
            measure(label, [*given.tool, "import", str(path), "-o", f"{path}.json"])
        check(log, matrices, given.rows, given.states)


if __name__ == "__main__":
    main()
