"""Tests that an interrupt, or the death of either process, leaves nothing behind."""
from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import pytest

import aoii

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="They send signals, and look in /proc.")


def start(script: str) -> subprocess.Popen[str]:
    """Runs a script as a terminal would, as a process group that gets Ctrl-C."""
    preamble = "import aoii, signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    command = [sys.executable, "-u", "-c", preamble + script]
    pipe, same = subprocess.PIPE, subprocess.STDOUT
    return subprocess.Popen(command, stdout=pipe, stderr=same, text=True, start_new_session=True)


def wait_for_line(script: subprocess.Popen[str], beginning: str) -> None:
    assert script.stdout and any(line.startswith(beginning) for line in script.stdout)


def children(script: subprocess.Popen[str]) -> list[int]:
    def parent(stat: Path) -> int | None:
        try:
            return int(stat.read_text().rpartition(")")[2].split()[1])
        except OSError:
            return None

    return [int(stat.parent.name) for stat in Path("/proc").glob("[0-9]*/stat") if parent(stat) == script.pid]


def assert_ends(pid: int) -> None:
    for _ in range(600):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
                return
        except OSError:
            return
        time.sleep(0.05)
    os.kill(pid, signal.SIGKILL)
    pytest.fail("the tool is still running")


def test_an_interrupted_solve_keeps_its_best(tmp_path: Path) -> None:
    script = start(f"print('kept', aoii.solve('grid:6x6', gap=0, seconds=600, save={str(tmp_path / 'best')!r}).lower)")
    wait_for_line(script, "round")
    os.killpg(script.pid, signal.SIGINT)
    printed = script.communicate(timeout=120)[0]
    assert script.returncode == 0 and "solve was interrupted" in printed
    solution = aoii.Solution.load(tmp_path / "best")
    assert f"kept {solution.lower}" in printed and aoii.verify(solution)


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("policy", ["'mpc:1'", "lambda view: 'x'"])
def test_the_tool_ends_with_python(sent: signal.Signals, policy: str) -> None:
    script = start(f"aoii.compare('grid:1x2', policy=[{policy}, 'controller'], slots=10**11)")
    wait_for_line(script, "note: grid:1x2: the lower bound is not shown")
    [tool] = children(script)
    os.killpg(script.pid, sent)
    script.communicate(timeout=120)
    assert script.returncode == -sent
    assert_ends(tool)


def test_an_interrupt_elsewhere_spares_a_monitor() -> None:
    script = start(
        "import time\nmonitor = aoii.Monitor('grid:3x3', 'round-robin')\n"
        "try:\n    print('ready'); time.sleep(600)\nexcept KeyboardInterrupt:\n"
        "    time.sleep(0.5); print('pull', monitor.next_sensor())"
    )
    wait_for_line(script, "ready")
    [tool] = children(script)
    os.killpg(script.pid, signal.SIGINT)
    assert script.communicate(timeout=120)[0] == "pull x\n"
    assert_ends(tool)


def test_a_killed_tool_is_an_error(started: list[subprocess.Popen[bytes]]) -> None:
    def killing(view: aoii.View) -> Any:
        started[-1].kill()
        return "x"

    with pytest.raises(aoii.Error, match="aoii compare ended with status -9"):
        aoii.compare("grid:3x3", policy=killing)
