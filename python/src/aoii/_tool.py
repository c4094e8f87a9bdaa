"""Runs the `aoii` command-line tool as a subprocess, and turns its messages into exceptions and warnings."""
from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Union

from aoii_launcher import binary

from ._errors import Error, InputError, ToolWarning

FilePath = Union[str, "os.PathLike[str]"]
Json = dict[str, Any]

__tracebackhide__ = True  # This tells pytest to leave the module's frames out of a failure's traceback.
POLL_SECONDS = 0.005  # How often a running tool's messages are read, and the relay's questions answered.


@contextmanager
def scratch() -> Iterator[Path]:
    """A private folder for one call's files."""
    with tempfile.TemporaryDirectory(prefix="aoii-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def one_or_many(given: object) -> list[Any]:
    """The items of a list or an array, or else the one value."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def flags(**options: object) -> list[str]:
    """Turns keyword arguments into command-line options: age_cap=3 gives --age-cap=3.

    True gives the bare flag, None and False give nothing, and a list repeats the option.
    """
    words = []
    for key, value in options.items():
        flag = "--" + key.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            if not (values := one_or_many(value)):
                raise InputError(f"{key} is an empty list")
            words += [f"{flag}={os.fspath(one) if isinstance(one, os.PathLike) else one}" for one in values]
    return words


def path_argument(path: FilePath) -> str:
    """A name or a path, in a form that cannot be taken for an option."""
    text = os.fspath(path)
    return os.path.join(os.curdir, text) if text.startswith("-") else text


def warn(message: str) -> None:
    """Warns at the line that called into this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ToolWarning, stacklevel=level)


def run(
    folder: Path,
    command: str,
    arguments: Iterable[str],
    *,
    output: FilePath | None = None,
    inside: bool = False,
    quiet: bool = False,
    while_running: Callable[[subprocess.Popen[bytes]], None] = lambda _: None,
) -> Path:
    """Runs one command of the tool, and gives the path of its result: `output`, or else a file in `folder`.

    The tool's errors are raised as exceptions, and its warnings are issued as `ToolWarning`s. Its notes and progress go
    to standard error as they come, unless `quiet`. With `inside`, its working directory is `folder`. `while_running`
    is called repeatedly until it ends.
    """
    result, log = Path(output or folder / "result").absolute(), folder / "log"
    errors, cautions = [], []

    def relay(lines: Iterable[bytes]) -> None:
        for raw in lines:
            line = raw.decode(errors="replace").rstrip().replace(f"{folder}{os.sep}", "")
            if line.startswith("error: "):
                errors.append(line.removeprefix("error: "))
            elif line.startswith("warning: "):
                cautions.append(line.removeprefix("warning: "))
            elif not quiet:
                print(line, file=sys.stderr)

    with log.open("wb") as sink, log.open("rb") as source:
        tool = _start([command, f"--output={result}", *arguments], folder if inside else None, sink.fileno())
        try:
            pending = b""
            while True:
                ended = _has_ended(tool)
                *lines, pending = (pending + source.read()).split(b"\n")
                relay(lines)
                if ended:
                    break
                while_running(tool)
        finally:
            _stop(tool)

    # Status 2 means unusable input. Status 1 means a failed check, whose report is the result.
    if tool.returncode == 2:
        raise InputError("\n".join(errors))
    if tool.returncode not in (0, 1) or not result.exists():
        raise Error("\n".join([f"aoii {command} ended with status {tool.returncode}", *errors]))
    for caution in cautions:
        warn(caution)
    return result


def _start(arguments: list[str], cwd: Path | None, log: int) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            [os.path.abspath(binary()), *arguments], cwd=cwd, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    except OSError as error:
        raise Error(
            f"cannot start {binary()}: {error.strerror}; install the wheel for this platform, or set AOII_BINARY"
        ) from None


def _has_ended(tool: subprocess.Popen[bytes]) -> bool:
    try:
        tool.wait(POLL_SECONDS)
    except subprocess.TimeoutExpired:
        return False
    return True


def _stop(tool: subprocess.Popen[bytes]) -> None:
    """Ends the tool if it is still running. It gets two seconds to stop its own subprocesses before it is killed."""
    tool.terminate()
    try:
        tool.wait(2)
    except subprocess.TimeoutExpired:
        tool.kill()
        tool.wait()
