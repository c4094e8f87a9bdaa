"""The native executable starts the best of the builds beside it. Run by .ci/platforms."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from builds import NATIVE

FOLDER = Path(NATIVE).parent


def running_build(*command: object) -> Path:
    """The executable that is doing the work, once the command has begun to print."""
    words = [*map(str, command), "trace", "fire-freeze", "--slots", "1e9"]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as tool:
        assert tool.stdout and tool.stdout.readline().startswith(b'{"format"')
        return Path(os.readlink(f"/proc/{tool.pid}/exe"))


def best_build(most: int = 4, folder: Path = FOLDER) -> Path:
    """The build that should be chosen, by the levels that glibc's loader reports for this processor."""
    loader = subprocess.check_output(["/lib64/ld-linux-x86-64.so.2", "--help"], text=True)
    levels = [level for level in (4, 3) if level <= most and f"x86-64-v{level} (supported" in loader]
    return folder / f"x86-64-v{levels[0]}" / "aoii" if levels else folder / "aoii"


@pytest.mark.parametrize("setting, most", [("", 4), ("9", 4), ("4", 4), ("3", 3), ("2", 2), ("1", 1), ("off", 1)])
def test_the_best_allowed_build_runs(setting: str, most: int) -> None:
    assert running_build("env", f"AOII_X64_LEVEL={setting}", NATIVE) == best_build(most)


@pytest.mark.parametrize("feature, most", [("AVX512VL", 3), ("AVX2", 1), ("FMA", 1), ("BMI2", 1), ("SSE4_2", 1)])
def test_one_missing_feature_rules_a_build_out(feature: str, most: int) -> None:
    assert running_build("env", f"GLIBC_TUNABLES=glibc.cpu.hwcaps=-{feature}", NATIVE) == best_build(most)


def test_a_command_that_needs_no_vectors_stays_in_the_plain_build() -> None:
    # The comment fills the pipe, so once it has been written the tool is reading its input.
    with subprocess.Popen([NATIVE, "import", "-"], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as tool:
        assert tool.stdin
        tool.stdin.write(b"# comment\n" * 20_000)
        tool.stdin.flush()
        assert Path(os.readlink(f"/proc/{tool.pid}/exe")) == FOLDER / "aoii"


def test_a_link_on_the_path_finds_the_builds(tmp_path: Path) -> None:
    (tmp_path / "aoii").symlink_to(NATIVE)
    assert running_build(tmp_path / "aoii") == best_build()


def test_builds_that_are_missing_or_cannot_start_are_passed_over(tmp_path: Path) -> None:
    alone = Path(shutil.copy(NATIVE, tmp_path))
    assert running_build(alone) == alone

    shutil.copytree(FOLDER / "x86-64-v3", tmp_path / "x86-64-v3")
    (tmp_path / "x86-64-v4").mkdir()
    (tmp_path / "x86-64-v4" / "aoii").write_text("not a program")
    assert running_build(alone) == best_build(3, tmp_path)
