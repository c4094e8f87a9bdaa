"""Every build gives the .NET tool's output. Run by .ci/platforms."""
import functools
import json
import random
import re
import shlex
from pathlib import Path

import pytest
from builds import BUILDS, NATIVE, TOOL, run

COMMANDS = [
    "compare fire-freeze grid:4x4 --slots 2000 --format json",
    "trace examples/scenarios/four-states.json --policy mpc:2 --slots 20",
    "replay vectors/paper-example.jsonl --exact",
    "verify vectors/four-states.jsonl --format junit",
    "train fire-freeze --iterations 2 --samples 200 --epochs 2 -o -",
    "fit examples/data/machine-log.csv --sensor mode --sensor temperature:40,70",
    "import tests/inputs/matrices/book.xlsx",
    "solve fire-freeze --rounds 3 --gap 0",
    "verify tests/saved/solution-1.json",
    "show tests/saved/solution-1.json --format c",
    "compare tests/saved/fleet-1.json --pulls 1 --policy random,gain-index --solution tests/saved/bound-1.json"
    " --age-cap none --slots 4000 --replications 2 --format csv",
    "verify tests/saved/bound-1.json vectors/fleets/greedy.jsonl",
    "show no-such-α",
]


def untimed(build: list[str], arguments: str) -> tuple[int, str, str]:
    """Without the solver's progress, which goes by the clock."""
    status, output, errors = run(build, arguments)
    return status, output, re.sub(r"(?m)^round .*\n", "", errors)


@functools.cache
def expected(arguments: str) -> tuple[int, str, str]:
    return untimed(TOOL, arguments)


# Compiling at run time under an emulator is slow, so Arm runs only those that compute in doubles.
@pytest.mark.parametrize(
    "build, arguments",
    [
        (build, arguments)
        for build in BUILDS
        for arguments in COMMANDS
        if build != "linux-arm64" or arguments.startswith(("compare", "trace", "train", "solve"))
    ],
)
def test_a_build_prints_what_the_tool_prints(build: str, arguments: str) -> None:
    assert expected(arguments)[0] == (2 if "no-such" in arguments else 0)
    assert untimed(BUILDS[build], arguments) == expected(arguments)


@pytest.mark.parametrize("build", BUILDS)
def test_a_dense_chain_gives_the_same_bits_at_every_vector_width(build: str, tmp_path: Path) -> None:
    draw = random.Random(1)
    counts = [[draw.randint(1, 9) + 100 * (i == j) for j in range(29)] for i in range(29)]
    scenario = {
        "format": "aoii-scenario/1",
        "states": list(range(29)),
        "transitions": [[f"{count}/{sum(row)}" for count in row] for row in counts],
        "sensors": [{"name": size, "reads": [state % size for state in range(29)]} for size in (3, 5)],
        "success": 0.8,
    }
    (tmp_path / "dense.json").write_text(json.dumps(scenario))
    arguments = "trace dense.json --policy mpc:2 --slots 20"
    wanted = run(TOOL, arguments, tmp_path)
    assert wanted[0] == 0 and run(BUILDS[build], arguments, tmp_path) == wanted


@pytest.mark.parametrize("build", ["native-on-sse2", "linux-arm64"])
def test_an_emulated_build_checks_a_program(build: str) -> None:
    status, output, _ = run(BUILDS[build], f"check --cases 3 --small-only -- {shlex.join([NATIVE, 'replay'])}")
    assert (status, output[:4]) == (0, "PASS")
