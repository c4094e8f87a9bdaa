"""Fixtures that several test files share."""
from __future__ import annotations

import os
import subprocess
from collections.abc import Iterator
from typing import Any

import pytest

os.environ["MPLBACKEND"] = "agg"


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Most tests use tiny runs and low caps for speed, of which `compare` rightly warns. test_doubts.py tests that."""
    expected = "ignore:.*(too short for a long-run mean|the age cap binds):UserWarning"
    for item in items:
        if item.path.name != "test_doubts.py":
            item.add_marker(pytest.mark.filterwarnings(expected))


@pytest.fixture
def started(monkeypatch: pytest.MonkeyPatch) -> Iterator[list[subprocess.Popen[bytes]]]:
    """The processes that a test starts. None of them may outlive it."""
    processes: list[subprocess.Popen[bytes]] = []
    real = subprocess.Popen.__init__

    def recording(self: subprocess.Popen[bytes], *arguments: Any, **options: Any) -> None:
        real(self, *arguments, **options)
        processes.append(self)

    monkeypatch.setattr(subprocess.Popen, "__init__", recording)
    yield processes
    assert processes and all(process.returncode is not None for process in processes)
