"""The Python package's pipe, with each build at its other end. Run by .ci/platforms."""
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from builds import BUILDS, ROOT, TOOL

# A hundred states make messages that are larger than a pipe's buffer, and whose bytes include every line ending.
PROGRAM = """
import aoii
def mine(view):
    return (view.action_values(1) + view.age_moments[:, :2]).argmin(axis=1)
print(list(aoii.compare("grid:10x10", policy=aoii.Policy(mine, batched=True), slots=1000, replications=50)))
with aoii.Env("fire-freeze") as env:
    print(env.reset(seed=1), env.step(0))
"""

# The package stops the tool as it must on Windows, by closing its pipes: as it waits, writes a file, or computes.
STOPPING = """
import contextlib, aoii
from aoii import _tool
_tool._ON_WINDOWS, _tool._CREATE_NO_WINDOW, _tool._GRACE_SECONDS = True, 0, 100
real_stop = _tool.Process.stop
def stop(process):
    real_stop(process)
    print(process.popen.returncode)
def interrupt(*_):
    raise KeyboardInterrupt
_tool.Process.stop = stop
aoii.Env("fire-freeze").close()
with _tool.scratch() as folder, contextlib.suppress(KeyboardInterrupt):
    def once_it_writes(_):
        with contextlib.suppress(FileNotFoundError):
            if any(path.stat().st_size for path in folder.glob(".aoii-*")):
                interrupt()
    try:
        _tool.run(folder, "trace", ["fire-freeze", "--slots=1e8"], while_running=once_it_writes)
    finally:
        print(*(path.name for path in folder.iterdir()))
_tool.Process.relay = interrupt
with contextlib.suppress(KeyboardInterrupt):
    aoii.compare("fire-freeze", policy="mpc:2", slots=10**11)
"""


def printed_with(build: list[str], folder: Path, program: str = PROGRAM) -> bytes:
    starter = folder / "aoii"
    starter.write_text(f'#!/bin/sh\nexec {shlex.join(build)} "$@"\n')
    starter.chmod(0o755)
    package = {"PYTHONPATH": str(ROOT / "python" / "src"), "AOII_BINARY": str(starter)}
    return subprocess.check_output([sys.executable, "-B", "-c", program], env=os.environ | package, timeout=300)


@pytest.mark.parametrize("build", ["native", "linux-arm64", "win-x64"])
def test_a_python_policy_gets_the_same_row(build: str, tmp_path: Path) -> None:
    assert printed_with(BUILDS[build], tmp_path) == printed_with(TOOL, tmp_path)


def test_closing_the_pipes_stops_the_windows_build_and_leaves_no_partial_file(tmp_path: Path) -> None:
    assert printed_with(BUILDS["win-x64"], tmp_path, STOPPING).split() == [b"0", b"130", b"log", b"130"]
