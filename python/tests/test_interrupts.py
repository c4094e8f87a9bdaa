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
from aoii import _tool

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


@pytest.fixture
def as_on_windows(monkeypatch: pytest.MonkeyPatch, started: list[subprocess.Popen[bytes]]) -> None:
    """There, terminate is kill, and a process gets a console window unless it is started with CREATE_NO_WINDOW."""
    real = subprocess.Popen.__init__

    def windowless(self: subprocess.Popen[bytes], *arguments: Any, creationflags: int, **options: Any) -> None:
        assert creationflags & 0x08000000
        real(self, *arguments, **options)

    monkeypatch.setattr(_tool, "_ON_WINDOWS", True)
    monkeypatch.setattr(subprocess.Popen, "__init__", windowless)
    monkeypatch.setattr(subprocess.Popen, "terminate", subprocess.Popen.kill)
    # A busy machine must not be taken for a tool that will not end.
    monkeypatch.setattr(_tool, "_GRACE_SECONDS", 60)


def test_without_signals_check_still_ends_its_command(as_on_windows: None, started: Any) -> None:
    relays = []

    def interrupted(_: aoii.Scenario) -> None:
        relays.extend(children(started[-1]))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        aoii.check(interrupted, cases=1)
    assert started[-1].returncode == 130
    [relay] = relays
    assert_ends(relay)


def test_without_signals_a_busy_or_a_waiting_tool_ends_by_itself(
    as_on_windows: None, started: Any, monkeypatch: pytest.MonkeyPatch
) -> None:
    def interrupt(*_: object) -> None:
        raise KeyboardInterrupt

    aoii.Monitor("fire-freeze").close()
    with pytest.raises(KeyboardInterrupt):
        aoii.compare("fire-freeze", policy=interrupt)
    monkeypatch.setattr(_tool.Process, "relay", interrupt)  # This is called at each heartbeat.
    with pytest.raises(KeyboardInterrupt):
        aoii.compare("fire-freeze", policy="mpc:2", slots=10**11)
    assert [process.returncode >= 0 for process in started] == [True] * 3 and started[-1].returncode == 130


def test_check_ends_with_python() -> None:
    script = start("import time\naoii.check(lambda _: (print('asked'), time.sleep(600)), timeout=600)")
    wait_for_line(script, "asked")
    [tool] = children(script)
    script.kill()
    script.communicate(timeout=120)
    assert_ends(tool)


def test_the_tools_own_pipe_is_not_read_as_a_file() -> None:
    with pytest.raises(aoii.InputError, match="cannot read Python's standard input"):
        aoii.fit("/dev/stdin", ["mode"])
