"""What differs on Windows, under Wine. Run by .ci/platforms."""
import shlex
import subprocess
from pathlib import Path

from builds import DIST, WINDOWS, run


def on_a_console(arguments: str) -> str:
    """Wine gives a program a console when it runs on a terminal, and `script` provides one."""
    command = ["script", "-qec", f"stty cols 200 rows 50; {shlex.join(WINDOWS)} {arguments}", "/dev/null"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as terminal:
        assert terminal.stdout
        return terminal.stdout.read().decode()


def test_a_console_shows_results_and_errors_in_unicode() -> None:
    assert "±" in on_a_console("compare fire-freeze --slots 200")
    assert "no-such-α" in on_a_console("show no-such-α")


def test_a_closed_pipe_ends_the_run_with_no_error() -> None:
    pipeline = f"timeout 120 {shlex.join(WINDOWS)} trace fire-freeze --slots 1e12 | head -c 9"
    assert run(["bash", "-o", "pipefail", "-c", pipeline], "") == (0, '{"format"', "")


def test_nul_takes_output(tmp_path: Path) -> None:
    assert run(WINDOWS, "show fire-freeze -o NUL", tmp_path) == (0, "", "")
    assert list(tmp_path.iterdir()) == []


def test_a_file_is_replaced_whole(tmp_path: Path) -> None:
    (tmp_path / "α.json").write_text("old")
    assert run(WINDOWS, "show fire-freeze --format json -o α.json", tmp_path) == (0, "", "")
    assert [file.read_text() for file in tmp_path.iterdir()] == [run(WINDOWS, "show fire-freeze --format json")[1]]


def test_check_finds_a_batch_file_on_the_path(tmp_path: Path) -> None:
    def on_drive_z(path: Path) -> str:
        return "Z:" + str(path).replace("/", "\\")

    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "shim.cmd").write_text(f'@"{on_drive_z(DIST / "win-x64" / "aoii.exe")}" %*\r\n')
    with_path = ["env", f"WINEPATH={on_drive_z(tmp_path / 'bin')}", *WINDOWS]
    status, output, errors = run(with_path, "check --cases 3 --small-only -- shim replay", tmp_path)
    assert (status, output[:16], errors) == (0, "PASS shim replay", "")
