"""Every build gives the .NET tool's output, and the native one keeps its promises. Run by .ci/platforms."""
import functools
import json
import os
import random
import re
import shlex
import struct
import subprocess
import zipfile
from pathlib import Path

import pytest
from builds import BUILDS, DIST, NATIVE, TOOL, run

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


def test_the_native_build_is_small_and_needs_only_the_c_library() -> None:
    assert os.path.getsize(NATIVE) < 20_000_000
    headers = subprocess.check_output(["objdump", "-p", NATIVE], text=True)
    needed = {line.split()[1] for line in headers.splitlines() if "NEEDED" in line}
    assert needed <= {"libc.so.6", "libm.so.6", "ld-linux-x86-64.so.2"}


def running_build(command: list[str]) -> str:
    with subprocess.Popen([*command, "trace", "fire-freeze", "--slots", "1e9"], stdout=subprocess.PIPE) as tool:
        assert tool.stdout and tool.stdout.readline().startswith(b'{"format"')
        return os.readlink(f"/proc/{tool.pid}/exe")


def test_the_native_build_hands_over_to_the_best_that_the_processor_runs() -> None:
    loader = subprocess.check_output(["/lib64/ld-linux-x86-64.so.2", "--help"], text=True)
    best = next((f"aoii-{level}" for level in ("v4", "v3") if f"x86-64-{level} (supported" in loader), NATIVE)
    assert best in running_build([NATIVE])
    assert best.replace("aoii-v4", "aoii-v3") in running_build(BUILDS["native-v3"])
    assert running_build(["env", "AOII_X64_LEVEL=1", NATIVE]) == NATIVE


def test_the_plain_build_carries_on_where_it_cannot_hand_over(tmp_path: Path) -> None:
    whole, copy = Path(NATIVE).read_bytes(), tmp_path / "aoii"
    plain_size, _, _ = struct.unpack("<3Q", whole[-24:])
    for content in [whole[:plain_size], whole[:plain_size + 1000] + whole[plain_size + 1000:-24][::-1] + whole[-24:]]:
        copy.write_bytes(content)
        copy.chmod(0o755)
        assert running_build([str(copy)]) == str(copy)
    assert running_build(["prlimit", "--fsize=1000000", NATIVE]) == NATIVE


@pytest.mark.parametrize(
    "tag, binary, start",
    [
        ("manylinux*_x86_64", "aoii", b"\x7fELF"),
        ("manylinux*_aarch64", "aoii", b"\x7fELF"),
        ("macosx*_arm64", "aoii", b"\xcf\xfa\xed\xfe\x0c\x00\x00\x01"),
        ("win_amd64", "aoii.exe", b"MZ"),
    ],
)
def test_each_wheel_carries_its_binary(tag: str, binary: str, start: bytes) -> None:
    [path] = DIST.glob(f"aoii_verified-*-py3-none-{tag}.whl")
    with zipfile.ZipFile(path) as wheel:
        content = wheel.read(f"aoii/bin/{binary}")
        assert content.startswith(start) and "aoii/py.typed" in wheel.namelist()
        assert binary.endswith(".exe") or wheel.getinfo(f"aoii/bin/{binary}").external_attr >> 16 & 0o100
    # macOS on Arm runs no program without a signature. This is the magic number of one.
    assert not tag.startswith("macosx") or b"\xfa\xde\x0c\xc0" in content
