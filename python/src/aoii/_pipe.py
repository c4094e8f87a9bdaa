"""The private link to a running tool. The tool's Python/Message.cs says what each kind of message holds."""
from __future__ import annotations

import contextlib
import json
import select
import struct
from collections.abc import Callable, Iterable
from typing import IO, TYPE_CHECKING, cast

from ._errors import Error, InputError
from ._messages import for_python

if TYPE_CHECKING:
    from ._tool import Json, Process

VERSION = 2
HELLO, HEARTBEAT, START, CHOOSE, ESTIMATE, ANSWER, BELIEFS, ACTION_VALUES, RESET, STEP, STATE, REFUSED = range(12)
START_FLEET, SCORE, GAINS = range(12, 15)
ENDED = -1  # This is no message. It stands for the end of the tool's output.
_HEADER = struct.Struct("ii")
_SPINS, _SPINS_SKIPPED_AFTER_A_MISS = 40, 64

__tracebackhide__ = True


def hello(policies: Iterable[Json], converses: bool) -> bytes:
    """The first message to every command."""
    contents = json.dumps({"version": VERSION, "policies": list(policies), "converses": converses}).encode()
    return _HEADER.pack(HELLO, len(contents)) + contents


class Pipe:
    """Sends and receives messages. Once `cancelled` returns true, waiting ends in an `Error`."""

    def __init__(self, process: Process, cancelled: Callable[[], bool] | None) -> None:
        self.process = process
        self._cancelled = cancelled
        self._outgoing, self._incoming = cast(IO[bytes], process.popen.stdin), cast(IO[bytes], process.popen.stdout)
        self._poll = select.poll() if hasattr(select, "poll") else None
        if self._poll:
            self._poll.register(self._incoming, select.POLLIN)
        self._spins_to_skip = 0

    def send(self, kind: int, contents: bytes = b"") -> None:
        try:
            self._outgoing.write(_HEADER.pack(kind, len(contents)) + contents)
            self._outgoing.flush()
        except OSError:
            pass  # The tool has ended, and the next receive will find out why.
        except ValueError:
            raise Error("the tool has been stopped, so it can no longer be asked") from None

    def receive(self) -> tuple[int, bytes]:
        """The next message. A refusal is raised as an `InputError`, after which the pipe can still be used."""
        self._spin_briefly()
        while len(header := self._incoming.read(_HEADER.size)) == _HEADER.size:
            kind, length = _HEADER.unpack(header)
            contents = self._incoming.read(length)
            if len(contents) < length:
                break
            if kind == REFUSED:
                raise Refusal(for_python(contents.decode()))
            if kind != HEARTBEAT:
                return kind, contents
            self.process.relay()
            if self._cancelled and self._cancelled():
                raise Error("cancelled")
        return ENDED, b""

    def _spin_briefly(self) -> None:
        """Watches for the reply for a moment before sleeping, for the reasons that the tool's Pipe.cs gives."""
        self._spins_to_skip -= 1
        if self._poll and self._spins_to_skip < 0:
            for _ in range(_SPINS):
                if self._poll.poll(0):
                    return
            self._spins_to_skip = _SPINS_SKIPPED_AFTER_A_MISS

    def reply(self, received: tuple[int, bytes]) -> bytes:
        """The contents of a message that was due. If the tool has ended instead, its error is raised."""
        if received[0] == ENDED:
            self.process.result()
            raise Error("the tool ended without a reply")
        return received[1]

    def close_outgoing(self) -> None:
        with contextlib.suppress(OSError):
            self._outgoing.close()

    def close(self) -> None:
        self.process.stop()


class Refusal(InputError):
    """The tool would not do as asked, and is as it was before."""
