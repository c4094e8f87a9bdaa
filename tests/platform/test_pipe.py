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


def printed_with(build: list[str], folder: Path) -> bytes:
    starter = folder / "aoii"
    starter.write_text(f'#!/bin/sh\nexec {shlex.join(build)} "$@"\n')
    starter.chmod(0o755)
    package = {"PYTHONPATH": str(ROOT / "python" / "src"), "AOII_BINARY": str(starter)}
    return subprocess.check_output([sys.executable, "-B", "-c", PROGRAM], env=os.environ | package, timeout=300)


@pytest.mark.parametrize("build", ["native", "linux-arm64", "win-x64"])
def test_a_python_policy_gets_the_same_row(build: str, tmp_path: Path) -> None:
    assert printed_with(BUILDS[build], tmp_path) == printed_with(TOOL, tmp_path)
