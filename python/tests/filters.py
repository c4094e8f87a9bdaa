"""A filter as a user would write it, for the paper's model with prices and channels, and a simulator around it."""
from __future__ import annotations

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

import aoii

Array = NDArray[np.float64]

P = np.array([[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.05, 0.15, 0.8]])
READS = np.array([[1, 0, 0], [5, 5, 7]])


class Plain:
    """A correct belief update. Tests subclass it to plant a mistake."""

    def __init__(self, scenario: aoii.Scenario) -> None:
        self.scenario = scenario
        self.P = scenario.P
        self.likelihoods = {label: sensor.likelihoods for label, sensor in scenario.sensors.items()}
        self.belief: Array = np.zeros((len(self.P), scenario.age_cap + 1))
        self.belief[scenario.states.index(scenario.initial), 0] = 1

    def score(self, aged: Array) -> Any:
        return aged.sum(axis=1)

    def update(self, sensor: Any, observation: Any) -> None:
        b = self.belief
        if observation is not None:
            b = b * self.likelihoods[sensor][observation][:, np.newaxis]
        moved = self.P.T @ (b / b.sum())
        b = np.zeros_like(b)
        b[:, 1:] = moved[:, :-1]
        b[:, -1] += moved[:, -1]
        best = int(self.score(b).argmax())
        b[best] = np.eye(1, b.shape[1]) * b[best].sum()
        self.belief, self.estimate = b, self.scenario.states[best]

    @property
    def expected_aoii(self) -> float:
        return float(self.belief.sum(axis=0) @ np.arange(self.belief.shape[1]))


class Planning(Plain):
    """The same, with the optional answers: observation probabilities, action values and the choice of sensor."""

    def observation_probability(self, sensor: Any, observation: Any) -> float:
        if sensor == "idle":
            return 1
        own = self.scenario.sensors[sensor].success
        rho = self.scenario.success if own is None else own
        if observation is None:
            return 1 - rho
        return rho * float(self.belief.sum(axis=1) @ self.likelihoods[sensor][observation])

    def value(self, sensor: Any, depth: int) -> float:
        q = 0 if sensor == "idle" else self.scenario.sensors[sensor].price
        for observation in [None, *self.likelihoods.get(sensor, [])]:
            if (chance := self.observation_probability(sensor, observation)) > 0:
                after = copy.copy(self)
                after.update(sensor, observation)
                q += chance * (after.expected_aoii + (min(after.action_values(depth - 1)) if depth > 1 else 0))
        return q

    def action_values(self, depth: int) -> Any:
        return [self.value(sensor, depth) for sensor in self.scenario.actions]

    def choice(self, depth: int) -> Any:
        return self.scenario.actions[int(np.argmin(self.action_values(depth)))]


def simulate(scenario: aoii.Scenario, slots: int, delivered: float) -> dict[str, Any]:
    """The arrays of a round-robin run, with -1 for an erasure. `delivered` is the success that is really used."""
    random, monitor, state = np.random.default_rng(1), Plain(scenario), 0
    kept: dict[str, list[Any]] = {"sensors": [], "observations": [], "states": [], "beliefs": []}
    for sensor in np.arange(slots) % 2:
        reading = READS[sensor, state] if random.random() < delivered else None
        monitor.update(sensor, reading)
        state = random.choice(3, p=P[state])
        for items, item in zip(kept.values(), [sensor, -1 if reading is None else reading, state, monitor.belief]):
            items.append(item)
    return {key: np.array(items) for key, items in kept.items()}
