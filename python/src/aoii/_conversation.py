"""Runs a command of the tool over a pipe, and answers its questions to the user's policies meanwhile."""
from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from . import _pipe, _policy
from ._answering import Answerer
from ._errors import Error
from ._fleet_view import Scorer
from ._messages import Messages
from ._pipe import Pipe, Refusal
from ._policy import Policy
from ._snapshot import Runs
from ._tool import FilePath, Process

__tracebackhide__ = True


class Conversation:
    """One command of the tool. As a context manager, it leaves no process behind however its block ends."""

    def __init__(
        self,
        folder: Path,
        command: str,
        arguments: Iterable[str],
        messages: Messages,
        *,
        policies: Sequence[Policy] = (),
        seed: Any = None,
        output: FilePath | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> None:
        self._policies, self._seed = policies, seed
        described = [
            {"name": one.name, "estimates": _policy.gives_estimates(one), "paced": bool(one.paced)} for one in policies
        ]
        self.pipe = Pipe(Process(folder, command, arguments, messages, output=output, policies=described), cancelled)

    def receive(self) -> tuple[int, bytes]:
        """The next message that is not for a policy."""
        pipe = self.pipe
        while True:
            kind, contents = pipe.receive()
            if kind == _pipe.CHOOSE or kind == _pipe.ESTIMATE:
                try:
                    pipe.send(_pipe.ANSWER, self._answerer.answer(contents, kind == _pipe.ESTIMATE))
                except BaseException:
                    pipe.close()  # The tool is waiting for an answer that will not come.
                    raise
            elif kind == _pipe.START and (runs := Runs(pipe, contents)).policy >= 0:
                # The tool has accepted the seed by now, so it is a whole number, though perhaps written as 1e3.
                seed = 1 if self._seed is None else int(float(self._seed))
                self._answerer: Answerer = Answerer(self._policies[runs.policy], runs, seed)
            elif kind == _pipe.SCORE:
                pipe.send(_pipe.ANSWER, self._scorer.answer(contents))
            elif kind == _pipe.START_FLEET:
                self._scorer: Scorer = Scorer(self._policies, contents, pipe)
            else:
                return kind, contents

    def result(self) -> Path:
        """Waits for the command to end, and gives the path of its result."""
        self.receive()
        return self.pipe.process.result()

    def __enter__(self) -> Conversation:
        return self

    def __exit__(self, *_: object) -> None:
        self.pipe.close()


class Server:
    """A command that stays running between calls, for an environment or a monitor. It ends when this is collected.

    `arguments` gives the command's arguments, and may save files in the folder that it is given.
    """

    def __init__(
        self,
        command: str,
        arguments: Callable[[Path], list[str]],
        messages: Messages,
        policies: Sequence[Policy] = (),
        seed: Any = None,
    ) -> None:
        self._command, self._pid = command, os.getpid()
        folder = Path(tempfile.mkdtemp(prefix="aoii-"))
        pipes: list[Pipe] = []
        self.close = weakref.finalize(self, _release, self._pid, folder, pipes)
        try:
            words = arguments(folder)
            self._conversation = Conversation(folder, command, words, messages, policies=policies, seed=seed)
            pipes.append(self._conversation.pipe)
            self.runs = Runs(pipes[0], self.exchange(None))
            pipes[0].process.issue_warnings()
        except BaseException:
            self.close()
            raise

    @property
    def is_open(self) -> bool:
        return self.close.alive and os.getpid() == self._pid

    def exchange(self, kind: int | None, contents: bytes = b"") -> bytes:
        """Sends a message, unless `kind` is None, and gives the reply."""
        self.require_open()
        pipe = self._conversation.pipe
        try:
            if kind is not None:
                pipe.send(kind, contents)
            return pipe.reply(self._conversation.receive())
        except BaseException as error:
            # After anything but a refusal a reply may be left unread, and would be taken for the next one.
            if not isinstance(error, Refusal) or pipe.process.popen.returncode is not None:
                self.close()
            raise

    def require_open(self) -> None:
        if os.getpid() != self._pid:
            raise Error(f"this {self._command} belongs to the process that made it; make another one here")
        if not self.close.alive:
            raise Error(f"this {self._command} was closed, or was stopped by an exception in the middle of a call")

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a running {self._command} cannot be copied or pickled; make a new one where it is needed")


def _release(pid: int, folder: Path, pipes: list[Pipe]) -> None:
    # A forked child has a copy of the finalizer, and must not end its parent's tool.
    if os.getpid() == pid:
        for pipe in pipes:
            pipe.close()
        shutil.rmtree(folder, ignore_errors=True)
