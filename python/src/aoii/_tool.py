"""Runs the `aoii` command-line tool as a subprocess, and turns its messages into exceptions and warnings."""
from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Union, cast

from aoii_launcher import binary

from . import _pipe, _writing
from ._errors import Error, InputError
from ._messages import Messages, for_python

FilePath = Union[str, "os.PathLike[str]"]
Json = dict[str, Any]

__tracebackhide__ = True  # This tells pytest to leave the module's frames out of a failure's traceback.
POLL_SECONDS = 0.005  # How often a running tool's messages are read, and the relay's questions answered.
_GRACE_SECONDS = 2  # How long a tool that is told to stop has to clean up.
_ON_WINDOWS = sys.platform == "win32"
_CREATE_NO_WINDOW = 0x08000000  # subprocess has this constant only on Windows.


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
    if text in ("/dev/stdin", "/dev/fd/0", "/proc/self/fd/0"):  # The tool would wait for ever on its own pipe.
        raise InputError(f"{text}: the tool cannot read Python's standard input; save it to a file first")
    return os.path.join(os.curdir, text) if text.startswith("-") else text


class Process:
    """One running command of the tool. Its result goes to `output`, or else to a file in `folder`.

    Its standard input is a pipe, so it ends by itself if Python goes away. With `policies`, even an empty list, its
    standard output is one too, for a conversation through _pipe.py. It then gets no Ctrl-C of its own, so that an
    interrupt means only what Python makes of it.
    """

    def __init__(
        self,
        folder: Path,
        command: str,
        arguments: Iterable[str],
        messages: Messages,
        *,
        output: FilePath | None = None,
        policies: Iterable[Json] | None = None,
    ) -> None:
        self._folder, self._command, self._messages = folder, command, messages
        # The result is read back, which a pipe or a device does not allow. So those get a copy of it.
        self._stream = output if output and _writing.is_stream(output) else None
        self._result = Path(output if output and not self._stream else folder / "result").absolute()
        self._errors: list[str] = []
        self._warnings: list[str] = []
        self._unfinished_line = b""
        converses = policies is not None
        words = [os.path.abspath(binary()), command, f"--output={self._result}", "--pipe", *arguments]
        with (folder / "log").open("wb") as log:
            try:
                self.popen = subprocess.Popen(
                    words,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE if converses else log,
                    stderr=log,
                    start_new_session=converses,
                    # A program with no console, such as a notebook's kernel, would otherwise open one for the tool.
                    creationflags=_CREATE_NO_WINDOW if _ON_WINDOWS else 0,
                )
            except OSError as error:
                remedy = "install the wheel for this platform, or set AOII_BINARY"
                raise Error(f"cannot start {binary()}: {error.strerror}; {remedy}") from None
        self._log = (folder / "log").open("rb")
        with suppress(OSError):  # If the tool has ended already, its result will say why.
            outgoing = cast(IO[bytes], self.popen.stdin)
            outgoing.write(_pipe.hello(policies or (), converses))
            outgoing.flush()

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
        if self._stream:
            _writing.write_whole(self._stream, self._result.read_bytes())
        return self._result

    def has_ended(self, within: float) -> bool:
        try:
            self.popen.wait(within)
        except subprocess.TimeoutExpired:
            return False
        return True

    def stop(self) -> None:
        """Ends the tool if it is still running. It gets time to clean up before it is killed."""
        try:
            if _ON_WINDOWS:
                self._close_pipes()  # There, terminate kills at once, and no signal reaches another console.
            else:
                self.popen.terminate()  # Closing would not do, as a forked process may hold the pipes too.
            self.has_ended(within=_GRACE_SECONDS)
        finally:
            self.popen.kill()
            self.popen.wait()
            self._close_pipes()
            self._log.close()

    def _close_pipes(self) -> None:
        for pipe in filter(None, [self.popen.stdin, self.popen.stdout]):
            with suppress(OSError):
                pipe.close()


def run(
    folder: Path,
    command: str,
    arguments: Iterable[str],
    messages: Messages | None = None,
    *,
    output: FilePath | None = None,
    while_running: Callable[[subprocess.Popen[bytes]], None] = lambda _: None,
) -> Path:
    """Runs a command with no conversation, and gives its result's path. `while_running` is called until it ends."""
    tool = Process(folder, command, arguments, messages or Messages(), output=output)
    try:
        while not tool.has_ended(within=POLL_SECONDS):
            tool.relay()
            while_running(tool.popen)
        return tool.result()
    finally:
        tool.stop()
