"""Runs the `aoii` command-line tool as a subprocess, and turns its messages into exceptions and warnings."""
from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Union

from aoii_launcher import binary

from ._errors import Error, InputError
from ._messages import Messages, for_python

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


class Process:
    """One running command of the tool. Its result goes to `output`, or else to a file in `folder`.

    With `piped`, its standard input and output are pipes for _pipe.py. It then gets no Ctrl-C of its own, so that an
    interrupt means only what Python makes of it. It ends by itself if Python goes away.
    """

    def __init__(
        self,
        folder: Path,
        command: str,
        arguments: Iterable[str],
        messages: Messages,
        *,
        output: FilePath | None = None,
        piped: bool = False,
    ) -> None:
        self._folder, self._command, self._messages = folder, command, messages
        self._result = Path(output or folder / "result").absolute()
        self._errors: list[str] = []
        self._warnings: list[str] = []
        self._unfinished_line = b""
        words = [os.path.abspath(binary()), command, f"--output={self._result}", *flags(pipe=piped), *arguments]
        with (folder / "log").open("wb") as log:
            try:
                self.popen = subprocess.Popen(
                    words,
                    stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
                    stdout=subprocess.PIPE if piped else log,
                    stderr=log,
                    start_new_session=piped,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0) if piped else 0,
                )
            except OSError as error:
                remedy = "install the wheel for this platform, or set AOII_BINARY"
                raise Error(f"cannot start {binary()}: {error.strerror}; {remedy}") from None
        self._log = (folder / "log").open("rb")

    def relay(self) -> None:
        """Passes on the notes that the tool has written since the last call, and keeps its errors and warnings."""
        *lines, self._unfinished_line = (self._unfinished_line + self._log.read()).split(b"\n")
        for raw in lines:
            line = for_python(raw.decode(errors="replace").rstrip().replace(f"{self._folder}{os.sep}", ""))
            if line.startswith("error: "):
                self._errors.append(line.removeprefix("error: "))
            elif line.startswith("warning: "):
                self._warnings.append(line.removeprefix("warning: "))
            else:
                self._messages.note(line)

    def issue_warnings(self) -> None:
        self.relay()
        while self._warnings:
            self._messages.warning(self._warnings.pop(0))

    def result(self) -> Path:
        """Waits for the end, and gives the path of the result. The tool's errors are raised as exceptions."""
        status = self.popen.wait()
        self.relay()
        # Status 2 means unusable input. Status 1 means a failed check, whose report is the result.
        if status == 2:
            raise InputError("\n".join(self._errors))
        if status not in (0, 1) or not self._result.exists():
            raise Error("\n".join([f"aoii {self._command} ended with status {status}", *self._errors]))
        self.issue_warnings()
        return self._result

    def has_ended(self, within: float) -> bool:
        try:
            self.popen.wait(within)
        except subprocess.TimeoutExpired:
            return False
        return True

    def stop(self) -> None:
        """Ends the tool if it is still running. It gets two seconds to clean up before it is killed."""
        try:
            self.popen.terminate()
            self.has_ended(within=2)
        finally:
            self.popen.kill()
            self.popen.wait()
            self._log.close()


def run(
    folder: Path,
    command: str,
    arguments: Iterable[str],
    messages: Messages | None = None,
    *,
    output: FilePath | None = None,
    while_running: Callable[[subprocess.Popen[bytes]], None] = lambda _: None,
) -> Path:
    """Runs a command that needs no pipe, and gives its result's path. `while_running` is called until it ends."""
    tool = Process(folder, command, arguments, messages or Messages(), output=output)
    try:
        while not tool.has_ended(within=POLL_SECONDS):
            tool.relay()
            while_running(tool.popen)
        return tool.result()
    finally:
        tool.stop()


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path to write to, which replaces `path` only if the block succeeds. So no partial file is left."""
    target = Path(os.path.realpath(path))
    try:
        with tempfile.TemporaryDirectory(prefix=".aoii-", dir=target.parent) as folder:
            yield Path(folder, target.name)
            os.replace(Path(folder, target.name), target)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: it cannot be written: {error.strerror}") from None
