"""Tests that what the package saves follows the tool's rules for output files."""
from __future__ import annotations

import json
import os
import stat
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest

import aoii

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="They need modes and named pipes.")

DOOR = aoii.Scenario([[0.9, 0.1], [0.2, 0.8]], success=0.8)
SOLUTION = aoii.Solution(0, 1, {}, '{"format": "aoii-solution/1"}')
SAVERS: dict[str, Callable[[Path], Any]] = {
    "solution.json": SOLUTION.save,
    "bound.json": aoii.Bound(0, 1, "{}").save,
    "network.json": aoii.Network("{}").save,
    "scenario.json": DOOR.save,
    "solve.json": lambda path: aoii.solve(DOOR, gap=0.1, save=path, quiet=True),
    "plot.svg": lambda path: aoii.plot(aoii.trace(DOOR, slots=5), save=path),
}


def is_whole(contents: bytes) -> bool:
    return contents.rstrip().endswith(b"</svg>") or isinstance(json.loads(contents), dict)


@pytest.mark.parametrize("name", SAVERS)
def test_a_file_keeps_its_mode_and_a_link_stays_a_link(name: str, tmp_path: Path) -> None:
    (tmp_path / "old").write_text("old")
    (tmp_path / "old").chmod(0o660)
    (tmp_path / name).symlink_to("old")
    SAVERS[name](tmp_path / name)
    assert stat.S_IMODE((tmp_path / "old").stat().st_mode) == 0o660 and is_whole((tmp_path / "old").read_bytes())
    assert (tmp_path / name).is_symlink() and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("name", SAVERS)
def test_a_named_pipe_is_written_to(name: str, tmp_path: Path) -> None:
    pipe = tmp_path / name
    os.mkfifo(pipe)
    # Holding a writer open lets the reader open at once, and see the end only after the save.
    with ThreadPoolExecutor() as pool, open(os.open(pipe, os.O_RDWR), "wb") as holder:
        read = pool.submit(pipe.open("rb").read)
        SAVERS[name](pipe)
        holder.close()
        assert pipe.is_fifo() and is_whole(read.result())


def test_a_descriptor_keeps_what_its_file_holds(tmp_path: Path) -> None:
    (tmp_path / "log").write_text("before\n")
    with (tmp_path / "log").open("a") as log:
        SOLUTION.save(f"/dev/fd/{log.fileno()}")
    assert (tmp_path / "log").read_text() == "before\n" + SOLUTION.text


def test_a_folder_is_refused(tmp_path: Path) -> None:
    (tmp_path / "folder").mkdir()
    with pytest.raises(aoii.InputError, match="folder: it cannot be written"):
        SOLUTION.save(tmp_path / "folder")
    assert [path.name for path in tmp_path.rglob("*")] == ["folder"]
