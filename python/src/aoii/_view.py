"""What a policy sees, for one run at a time or for all of them at once."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._labels import Label
from ._scenario import Scenario
from ._snapshot import ACTIONS, ASKED, ESTIMATES, READINGS, Snapshot

__tracebackhide__ = True


class Generators(dict[int, np.random.Generator]):
    """Each run's random numbers, which are made on first use."""

    def __init__(self, seed: int) -> None:
        super().__init__()
        self._seed = seed

    def __missing__(self, run: int) -> np.random.Generator:
        self[run] = np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=[run]))
        return self[run]


class View:
    """What the monitor knows in one run, as a policy may read it. It never shows the true state.

    It never changes, and its arrays are copies. Read those during the call, as they may be fetched on first use.
    """

    __slots__ = ("_now", "_run", "_generators")

    def __init__(self, now: Snapshot, run: int, generators: Generators) -> None:
        self._now = now
        self._run = run
        self._generators = generators

    @property
    def scenario(self) -> Scenario:
        """The scenario, at this point of the sweep. Under a budget its actions include "idle"."""
        return self._now.runs.scenario

    @property
    def slot(self) -> int:
        """The number of this slot, from 0."""
        return self._now.slot

    @property
    def estimate(self) -> Label:
        """The state that the monitor estimates. While an estimate is being chosen, it is that of the slot before."""
        return self.scenario.states[self._now.integers[self._run]]

    @property
    def expected_aoii(self) -> float:
        """The mean AoII under the belief, or the mean penalty where the scenario has one."""
        now = self._now
        if now.estimating:
            now.require_estimate("expected_aoii")
        cost: float = now.costs[self._run]
        return cost

    @property
    def state_probabilities(self) -> NDArray[np.float64]:
        """π, the probability of each state, in the order of `scenario.states`."""
        return np.array(self._now.beliefs()[self._run, 0])

    @property
    def age_moments(self) -> NDArray[np.float64]:
        """m, each state's part of the expected age: m[i] = Σ_d f(d) · b[i, d], where f is the age or its penalty."""
        return np.array(self._now.beliefs()[self._run, 1])

    @property
    def last_pull(self) -> Label | None:
        """The action that the policy last chose, or None before the first. A budget's idle slots do not count."""
        runs = self._now.runs
        return runs.action_labels[self._now.integers[ACTIONS * runs.count + self._run]]

    @property
    def last_observation(self) -> Label | None:
        """What `last_pull` brought, or None if nothing arrived."""
        runs, integers, run = self._now.runs, self._now.integers, self._run
        action, reading = integers[ACTIONS * runs.count + run], integers[READINGS * runs.count + run]
        return runs.reading_labels[action][reading]

    @property
    def rng(self) -> np.random.Generator:
        """This run's own random numbers, which the comparison's seed fixes."""
        return self._generators[self._run]

    def action_values(self, depth: int) -> NDArray[np.float64]:
        """MPC's expected cost of each of `scenario.actions` over `depth` slots, with the best actions after it.

        Values within 1e-9 of the least are made equal to it, so that `argmin` breaks a tie as MPC does.
        """
        return np.array(self._now.action_values(depth)[self._run])

    def __repr__(self) -> str:
        return f"<aoii.View of slot {self.slot}, with estimate {self.estimate!r}>"


class BatchView:
    """The same as `View`, for all the replications at once. Each array has one row for each replication."""

    def __init__(self, now: Snapshot, generators: Generators) -> None:
        self._now, self._generators = now, generators

    @property
    def scenario(self) -> Scenario:
        return self._now.runs.scenario

    @property
    def slot(self) -> int:
        return self._now.slot

    @property
    def asked(self) -> NDArray[np.bool_]:
        """Where the answer counts. It is false where a budget has no room for a pull, or the run has just ended."""
        return self._now.column(ASKED).astype(bool)

    @property
    def estimate(self) -> NDArray[Any]:
        return self._now.runs.state_array[self._now.column(ESTIMATES)]

    @property
    def expected_aoii(self) -> NDArray[np.float64]:
        self._now.require_estimate("expected_aoii")
        return np.array(self._now.costs)

    @property
    def state_probabilities(self) -> NDArray[np.float64]:
        return self._now.beliefs()[:, 0].copy()

    @property
    def age_moments(self) -> NDArray[np.float64]:
        return self._now.beliefs()[:, 1].copy()

    @property
    def last_pull(self) -> NDArray[np.object_]:
        return self._now.runs.action_array[self._now.column(ACTIONS)]

    @property
    def last_observation(self) -> NDArray[np.object_]:
        return self._now.runs.reading_array[self._now.column(ACTIONS), self._now.column(READINGS)]

    @property
    def rng(self) -> np.random.Generator:
        """One generator for the whole batch."""
        return self._generators[0]

    def action_values(self, depth: int) -> NDArray[np.float64]:
        return self._now.action_values(depth).copy()

    def __len__(self) -> int:
        return self._now.runs.count

    def __repr__(self) -> str:
        return f"<aoii.BatchView of {len(self)} runs in slot {self.slot}>"
