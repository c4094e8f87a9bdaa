"""The simulated runs behind `Env` and `VectorEnv`."""
from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _pipe, _tool
from ._conversation import Server
from ._errors import Error, InputError
from ._files import argument
from ._labels import abbreviated, as_array
from ._messages import Messages
from ._scenario import Scenario, ScenarioLike
from ._snapshot import Snapshot

__tracebackhide__ = True

_LEAVE = -1  # In place of a seed or an action, this tells the tool to leave a run as it is.


class Episodes:
    """Runs that the tool steps together. Each lasts for `slots`, or for `limit` if that is less."""

    def __init__(
        self, scenario: ScenarioLike, count: int, slots: int, dtype: DTypeLike, limit: int | None = None, **options: Any
    ) -> None:
        slots = whole_number(slots, "slots")
        self.slots, self._dtype = min(slots, limit or slots, 2**62), _precision(dtype)
        self._scenario, self._flags = scenario, _tool.flags(num_envs=count, **options)
        self.server = self._start()
        self.scenario: Scenario = self.server.runs.scenario
        self._has_begun = False
        # A run ends when the count of steps reaches its item of _ends.
        self._steps, self._ends, self._first_end = 0, np.full(self.server.runs.count, self.slots), self.slots

        # No age passes the cap or the episode's length.
        states, penalties = len(self.scenario.states), self.scenario.age_penalty
        oldest = slots if options["age_cap"] == "none" else self.scenario.age_cap
        high = np.repeat([1.0, oldest if penalties is None else max(penalties.max(), 1)], states)
        self.high = high.astype(self._dtype)

    @property
    def any_over(self) -> bool:
        return self._steps >= self._first_end

    def over(self) -> NDArray[np.bool_]:
        """Which runs have come to the end of their episodes."""
        return self._ends <= self._steps

    def reset(self, generators: Sequence[np.random.Generator | None]) -> NDArray[Any]:
        """Starts an episode in each run that has a generator, and gives every run's observation."""
        if None in generators and not (self._has_begun and self.server.is_open):
            raise Error("reset every copy first; only then can reset_mask leave some as they are")
        if not self.server.is_open:
            self.server = self._start()
        seeds = np.array([_LEAVE if own is None else own.integers(2**31) for own in generators], dtype=np.int32)
        observations = self._exchange(_pipe.RESET, seeds)
        self._ends[seeds != _LEAVE] = self._steps + self.slots
        self._has_begun, self._first_end = True, int(self._ends.min())
        return observations

    def step(self, actions: Any, shape: tuple[int, ...]) -> NDArray[Any]:
        """Steps the runs that are not over, and gives every run's observation. The others' actions are ignored."""
        if not self._has_begun:
            raise Error("call reset before step")
        chosen, known, over = as_array(actions), self.scenario.actions, self.over() if self.any_over else None
        if not (
            chosen.shape == shape
            and chosen.dtype.kind in "iu"
            and set((chosen.ravel() if over is None else chosen.ravel()[~over]).tolist()).issubset(range(len(known)))
        ):
            raise InputError(
                f"an action is a position from 0 to {len(known) - 1} in scenario.actions, {abbreviated(known)}"
                + (f", and there must be {shape[0]} of them" if shape else "")
                + f"; step was given {actions!r}"
            )
        positions = chosen.astype(np.int32)
        observations = self._exchange(_pipe.STEP, positions if over is None else np.where(over, _LEAVE, positions))
        self._steps += 1
        return observations

    def _exchange(self, kind: int, numbers: NDArray[np.int32]) -> NDArray[Any]:
        runs = self.server.runs
        self.now = Snapshot(runs, self.server.exchange(kind, numbers.astype(np.int32, copy=False).tobytes()))
        beliefs = self.now.beliefs().reshape(runs.count, -1).astype(self._dtype, copy=False)
        # Rounding can take a probability just past 1, and so out of the observation space.
        observations: NDArray[Any] = np.minimum(beliefs, self.high)
        return observations

    def _start(self) -> Server:
        scenario, flags = self._scenario, self._flags
        return Server("environment", lambda folder: [*flags, argument(scenario, folder, "scenario")], Messages())


def whole_number(given: Any, what: str) -> int:
    if not isinstance(given, (int, float, np.integer)) or not given >= 1 or given % 1:
        raise InputError(f"{what} must be a whole number from 1 up, not {given!r}")
    return int(given)


def _precision(dtype: Any) -> np.dtype[Any]:
    with contextlib.suppress(TypeError):
        if np.dtype(dtype) in (np.float32, np.float64):
            return np.dtype(dtype)
    raise InputError(f"dtype must be np.float32 or np.float64, not {dtype!r}")
