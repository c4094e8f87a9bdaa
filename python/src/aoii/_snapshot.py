"""The state of some runs, as the tool's RunReporter.cs sends it."""
from __future__ import annotations

import json
import operator
import struct
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _pipe
from ._errors import Error, InputError
from ._labels import labels
from ._pipe import Pipe
from ._scenario import Scenario

__tracebackhide__ = True

# The order of the arrays of integers in a message.
ESTIMATES, ACTIONS, READINGS, ASKED = range(4)


def depth_message(depth: int) -> bytes:
    if not hasattr(depth, "__index__") or not 1 <= depth < 2**31:
        raise InputError(f"the depth of a look-ahead must be a whole number from 1 up, not {depth!r}")
    return struct.pack("i", operator.index(depth))


class Runs:
    """What stays the same about some runs of one scenario."""

    def __init__(self, pipe: Pipe, start: bytes) -> None:
        document = json.loads(start)
        self.pipe = pipe
        self.policy: int = document["policy"]
        self.count: int = document["runs"]
        self.scenario = Scenario._from_document(json.loads(document["scenario"]))
        # An erasure is position -1, and so is the action before the first. So None comes last in both.
        self.action_labels = (*self.scenario.actions, None)
        self.reading_labels = [(*labels(names), None) for names in [*document["readings"], []]]
        self.costs_end = 8 + 8 * self.count
        self.integers_end = self.costs_end + 4 * 4 * self.count
        self.beliefs_end = self.integers_end + 16 * self.count * len(self.scenario.states)
        self.snapshots = 0

    @cached_property
    def state_array(self) -> NDArray[Any]:
        return np.array(self.scenario.states)

    @cached_property
    def action_array(self) -> NDArray[np.object_]:
        return np.array(self.action_labels, dtype=object)

    @cached_property
    def reading_array(self) -> NDArray[np.object_]:
        width = max(map(len, self.reading_labels))
        return np.array([[*row, *[None] * (width - len(row))] for row in self.reading_labels], dtype=object)


class Snapshot:
    """The runs at one moment. Nothing is decoded until it is read, as most policies read little."""

    __slots__ = ("runs", "message", "estimating", "costs", "integers", "_number", "_beliefs", "_values")

    def __init__(self, runs: Runs, message: bytes, estimating: bool = False) -> None:
        self.runs, self.message, self.estimating = runs, memoryview(message), estimating
        self.costs: Any = self.message[8:runs.costs_end].cast("d")
        self.integers = self.message[runs.costs_end:runs.integers_end].cast("i")
        self._number = runs.snapshots = runs.snapshots + 1
        self._beliefs: NDArray[np.float64] | None = None
        self._values: dict[int, NDArray[np.float64]] = {}

    @property
    def slot(self) -> int:
        return self.message[:8].cast("q")[0]

    @property
    def asked(self) -> memoryview:
        return self.integers[ASKED * self.runs.count:]

    def column(self, which: int) -> NDArray[np.int32]:
        runs = self.runs
        return np.frombuffer(self.message, np.int32, runs.count, runs.costs_end + 4 * which * runs.count)

    def beliefs(self) -> NDArray[np.float64]:
        """π and m, as [run, 0 or 1, state]."""
        if self._beliefs is None:
            runs = self.runs
            sent = self.message[runs.integers_end:runs.beliefs_end] or self._ask(_pipe.BELIEFS)
            self._beliefs = np.frombuffer(sent).reshape(runs.count, 2, -1)
        return self._beliefs

    def rewards(self) -> NDArray[np.float64]:
        return np.frombuffer(self.message, offset=self.runs.beliefs_end).copy()

    def action_values(self, depth: int) -> NDArray[np.float64]:
        """Q as [run, action]. The first run that asks in a slot fetches those of all the runs."""
        if depth not in self._values:
            self.require_estimate("action_values")
            sent = self._ask(_pipe.ACTION_VALUES, depth_message(depth))
            self._values[depth] = np.frombuffer(sent).reshape(self.runs.count, -1)
        return self._values[depth]

    def require_estimate(self, what: str) -> None:
        if self.estimating:
            raise InputError(f"{what} depends on the estimate, so it is not known while the estimate is being chosen")

    def expire(self) -> None:
        """Marks that the tool has moved on, and so can no longer be asked about this moment."""
        self._number = 0

    def _ask(self, kind: int, contents: bytes = b"") -> bytes:
        if self._number != self.runs.snapshots:
            raise Error(f"this view is of slot {self.slot}, which has passed; keep the arrays that you need from it")
        pipe = self.runs.pipe
        pipe.send(kind, contents)
        return pipe.reply(pipe.receive())
