"""What a policy sees: the state of some runs as the tool last sent it, for one run at a time or for all at once."""
from __future__ import annotations

import json
import operator
import struct
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _pipe
from ._errors import InputError
from ._labels import Label, labels
from ._pipe import Pipe
from ._scenario import Scenario

__tracebackhide__ = True

# The order of the arrays of integers in a message.
_ESTIMATES, _ACTIONS, _READINGS, _ASKED = range(4)


class Runs:
    """Some runs of one scenario. It reads the messages that the tool's RunReporter.cs writes."""

    def __init__(self, pipe: Pipe, start: bytes) -> None:
        document = json.loads(start)
        self.pipe = pipe
        self.policy: int = document["policy"]
        self.count: int = document["runs"]
        self.scenario = Scenario._from_document(json.loads(document["scenario"]))
        # An erasure is position -1, and so is the action before the first. So None comes last in both.
        self.action_labels = (*self.scenario.actions, None)
        self.reading_labels = [(*labels(names), None) for names in [*document["readings"], []]]
        self._costs_end = 8 + 8 * self.count
        self._integers_end = self._costs_end + 4 * 4 * self.count
        self._shape = (self.count, 2, len(self.scenario.states))
        self._beliefs_end = self._integers_end + 16 * self.count * len(self.scenario.states)
        self.load(bytes(self._integers_end))

    def load(self, message: bytes, estimating: bool = False) -> None:
        """Takes in a new slot. Nothing is decoded until it is read, as most policies read little."""
        self.message, self.estimating = memoryview(message), estimating
        self.costs: Any = self.message[8:self._costs_end].cast("d")
        self.integers = self.message[self._costs_end:self._integers_end].cast("i")
        self._beliefs: NDArray[np.float64] | None = None
        self._values: dict[int, NDArray[np.float64]] = {}

    @property
    def slot(self) -> int:
        return self.message[:8].cast("q")[0]

    @property
    def asked(self) -> memoryview:
        return self.integers[_ASKED * self.count:]

    def column(self, which: int) -> NDArray[np.int32]:
        return np.frombuffer(self.message, np.int32, self.count, self._costs_end + 4 * which * self.count)

    def beliefs(self) -> NDArray[np.float64]:
        """π and m, as [run, 0 or 1, state]."""
        if self._beliefs is None:
            sent = self.message[self._integers_end:self._beliefs_end] or self._ask(_pipe.BELIEFS)
            self._beliefs = np.frombuffer(sent).reshape(self._shape)
        return self._beliefs

    def rewards(self) -> NDArray[np.float64]:
        return np.frombuffer(self.message, offset=self._beliefs_end).copy()

    def action_values(self, depth: int) -> NDArray[np.float64]:
        """Q as [run, action]. The first run that asks in a slot fetches those of all the runs."""
        if depth not in self._values:
            self.require_estimate("action_values")
            if not hasattr(depth, "__index__") or not 1 <= depth < 2**31:
                raise InputError(f"the depth of action_values must be a whole number from 1 up, not {depth!r}")
            sent = self._ask(_pipe.ACTION_VALUES, struct.pack("i", operator.index(depth)))
            self._values[depth] = np.frombuffer(sent).reshape(self.count, -1)
        return self._values[depth]

    def require_estimate(self, what: str) -> None:
        if self.estimating:
            raise InputError(f"{what} depends on the estimate, so it is not known while the estimate is being chosen")

    def _ask(self, kind: int, contents: bytes = b"") -> bytes:
        self.pipe.send(kind, contents)
        return self.pipe.reply(self.pipe.receive())


class View:
    """What the monitor knows in one run, as a policy may read it. It never shows the true state.

    It changes as the run moves on, so keep its values and not the view. Its arrays are copies.
    """

    __slots__ = ("_runs", "_run", "_seed", "_rng")

    def __init__(self, runs: Runs, run: int, seed: int) -> None:
        self._runs, self._run, self._seed = runs, run, seed
        self._rng: np.random.Generator | None = None

    @property
    def scenario(self) -> Scenario:
        """The scenario, at this point of the sweep. Under a budget its actions include "idle"."""
        return self._runs.scenario

    @property
    def slot(self) -> int:
        """The number of this slot, from 0."""
        return self._runs.slot

    @property
    def estimate(self) -> Label:
        """The state that the monitor estimates. While an estimate is being chosen, it is that of the slot before."""
        return self._runs.scenario.states[self._runs.integers[self._run]]

    @property
    def expected_aoii(self) -> float:
        """The mean AoII under the belief, or the mean penalty where the scenario has one."""
        runs = self._runs
        if runs.estimating:
            runs.require_estimate("expected_aoii")
        cost: float = runs.costs[self._run]
        return cost

    @property
    def state_probabilities(self) -> NDArray[np.float64]:
        """π, the probability of each state, in the order of `scenario.states`."""
        return np.array(self._runs.beliefs()[self._run, 0])

    @property
    def age_moments(self) -> NDArray[np.float64]:
        """m, each state's part of the expected age: m[i] = Σ_d f(d) · b[i, d], where f is the age or its penalty."""
        return np.array(self._runs.beliefs()[self._run, 1])

    @property
    def last_pull(self) -> Label | None:
        """The action that the policy last chose, or None before the first. A budget's idle slots do not count."""
        runs = self._runs
        return runs.action_labels[runs.integers[_ACTIONS * runs.count + self._run]]

    @property
    def last_observation(self) -> Label | None:
        """What `last_pull` brought, or None if nothing arrived."""
        runs, run = self._runs, self._run
        action, reading = runs.integers[_ACTIONS * runs.count + run], runs.integers[_READINGS * runs.count + run]
        return runs.reading_labels[action][reading]

    @property
    def rng(self) -> np.random.Generator:
        """This run's own random numbers, which the comparison's seed fixes."""
        if self._rng is None:
            self._rng = np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=[self._run]))
        return self._rng

    def action_values(self, depth: int) -> NDArray[np.float64]:
        """MPC's expected cost of each of `scenario.actions` over `depth` slots, with the best actions after it.

        Values within 1e-9 of the least are made equal to it, so that `argmin` breaks a tie as MPC does.
        """
        return np.array(self._runs.action_values(depth)[self._run])

    def __repr__(self) -> str:
        return f"<aoii.View of slot {self.slot}, with estimate {self.estimate!r}>"


class BatchView:
    """The same as `View`, for all the replications at once. Each array has one row for each replication."""

    def __init__(self, runs: Runs, seed: int) -> None:
        self._runs, self._seed = runs, seed

    @property
    def scenario(self) -> Scenario:
        return self._runs.scenario

    @property
    def slot(self) -> int:
        return self._runs.slot

    @property
    def asked(self) -> NDArray[np.bool_]:
        """Where the answer counts. It is false where a budget has no room for a pull, or the run has just ended."""
        return self._runs.column(_ASKED).astype(bool)

    @property
    def estimate(self) -> NDArray[Any]:
        return self._states[self._runs.column(_ESTIMATES)]

    @property
    def expected_aoii(self) -> NDArray[np.float64]:
        self._runs.require_estimate("expected_aoii")
        return np.array(self._runs.costs)

    @property
    def state_probabilities(self) -> NDArray[np.float64]:
        return self._runs.beliefs()[:, 0].copy()

    @property
    def age_moments(self) -> NDArray[np.float64]:
        return self._runs.beliefs()[:, 1].copy()

    @property
    def last_pull(self) -> NDArray[np.object_]:
        return self._actions[self._runs.column(_ACTIONS)]

    @property
    def last_observation(self) -> NDArray[np.object_]:
        return self._readings[self._runs.column(_ACTIONS), self._runs.column(_READINGS)]

    @cached_property
    def rng(self) -> np.random.Generator:
        """One generator for the whole batch."""
        return np.random.default_rng(self._seed)

    def action_values(self, depth: int) -> NDArray[np.float64]:
        return self._runs.action_values(depth).copy()

    def __len__(self) -> int:
        return self._runs.count

    def __repr__(self) -> str:
        return f"<aoii.BatchView of {len(self)} runs in slot {self.slot}>"

    @cached_property
    def _states(self) -> NDArray[Any]:
        return np.array(self.scenario.states)

    @cached_property
    def _actions(self) -> NDArray[np.object_]:
        return np.array(self._runs.action_labels, dtype=object)

    @cached_property
    def _readings(self) -> NDArray[np.object_]:
        rows = self._runs.reading_labels
        width = max(map(len, rows))
        return np.array([[*row, *[None] * (width - len(row))] for row in rows], dtype=object)
