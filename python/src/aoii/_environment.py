"""Environments for reinforcement learning, with Gymnasium's interface."""
from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _gymnasium, _pipe, _tool
from ._conversation import Server
from ._errors import Error, InputError
from ._files import argument
from ._labels import abbreviated
from ._messages import Messages
from ._scenario import Scenario, ScenarioLike
from ._snapshot import READINGS, Snapshot
from ._view import BatchView, Generators, View

__tracebackhide__ = True


class _Episodes:
    """Runs of one length that the tool steps together. Both kinds of environment are built on this."""

    def __init__(self, scenario: ScenarioLike, count: int, slots: int, **options: Any) -> None:
        if not isinstance(slots, (int, float, np.integer)) or not slots >= 1 or slots % 1:
            raise InputError(f"slots must be a whole number from 1 up, not {slots!r}")
        self.slots, self._flags = int(slots), _tool.flags(num_envs=count, **options)
        self._scenario = scenario
        self.server = self._start()
        self.scenario: Scenario = self.server.runs.scenario
        self._has_begun = False
        self.is_over = False

        # No age passes the cap or the episode's length.
        states, penalties = len(self.scenario.states), self.scenario.age_penalty
        oldest = self.slots if options["age_cap"] == "none" else self.scenario.age_cap
        self.high = np.repeat([1.0, oldest if penalties is None else max(penalties.max(), 1)], states)

    def reset(self, generators: Sequence[np.random.Generator], options: object) -> NDArray[np.float64]:
        if options:
            raise InputError(f"reset takes no options, but was given {options!r}")
        if not self.server.is_open:
            self.server = self._start()
        seeds = np.array([generator.integers(2**31) for generator in generators], dtype=np.int32)
        self._has_begun = True
        return self._exchange(_pipe.RESET, seeds)

    def step(self, actions: Any, shape: tuple[int, ...]) -> NDArray[np.float64]:
        if not self._has_begun:
            raise Error("call reset before step")
        chosen, known = np.asarray(actions), self.scenario.actions
        is_valid = chosen.shape == shape and chosen.dtype.kind in "iu"
        if not is_valid or not set(chosen.ravel().tolist()).issubset(range(len(known))):
            raise InputError(
                f"an action is a position from 0 to {len(known) - 1} in scenario.actions, {abbreviated(known)}"
                + (f", and there must be {shape[0]} of them" if shape else "")
                + f"; step was given {actions!r}"
            )
        return self._exchange(_pipe.STEP, chosen.astype(np.int32))

    def _exchange(self, kind: int, numbers: NDArray[np.int32]) -> NDArray[np.float64]:
        runs = self.server.runs
        self.now = Snapshot(runs, self.server.exchange(kind, numbers.tobytes()))
        self.is_over = self.now.slot >= self.slots
        # Rounding can take a probability just past 1, and so out of the observation space.
        observations: NDArray[np.float64] = np.minimum(self.now.beliefs().reshape(runs.count, -1), self.high)
        return observations

    def _start(self) -> Server:
        scenario, flags = self._scenario, self._flags
        return Server("environment", lambda folder: [*flags, argument(scenario, folder, "scenario")], Messages())


class Env(_gymnasium.Env):  # type: ignore[misc]
    """The scheduling problem as an environment. It is a `gymnasium.Env` if Gymnasium is installed.

    An action is a position in `scenario.actions`. The observation is one array: the state probabilities π, and then
    the age moments m. The reward is minus the new slot's expected cost, and minus the price of the pull.

    An episode starts from the initial state, never terminates, and is truncated after `slots`. The info holds the
    "estimate", its "expected_aoii", and the "reading" if one arrived.
    """

    metadata: dict[str, Any] = {"render_modes": []}

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        slots: int = 1000,
        success: float | None = None,
        estimator: str | None = None,
        age_cap: int | Literal["none"] | None = None,
        render_mode: None = None,
    ) -> None:
        _require_no_rendering(render_mode)
        self._episodes = _Episodes(scenario, 1, slots, success=success, estimator=estimator, age_cap=age_cap)
        self.scenario = self._episodes.scenario
        self.action_space = _gymnasium.Discrete(len(self.scenario.actions))
        self.observation_space = _box(self._episodes.high)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float64], dict[str, Any]]:
        """Starts an episode. A seed fixes it, and all those after it."""
        super().reset(seed=seed)
        return self._episodes.reset([self.np_random], options)[0], self._info()

    def step(self, action: int | np.integer[Any]) -> tuple[NDArray[np.float64], float, bool, bool, dict[str, Any]]:
        """Gives the observation, the reward, False for terminated, whether it is truncated, and the info."""
        episodes = self._episodes
        if episodes.is_over and episodes.server.is_open:
            raise Error(f"the episode ended after {episodes.slots:,} slots; call reset, or give Env more slots=")
        observation = episodes.step(action, ())[0]
        return observation, float(episodes.now.rewards()[0]), False, episodes.is_over, self._info()

    def close(self) -> None:
        """Ends the tool's process. So does garbage collection, and a later `reset` starts another."""
        self._episodes.server.close()

    def __enter__(self) -> Env:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _info(self) -> dict[str, Any]:
        view = View(self._episodes.now, 0, Generators(0))
        info = {"estimate": view.estimate, "expected_aoii": view.expected_aoii}
        # Gymnasium cannot gather numbers and None under one key, so the key is left out after an erasure.
        return info if view.last_observation is None else info | {"reading": view.last_observation}


class VectorEnv(_gymnasium.VectorEnv):  # type: ignore[misc]
    """`num_envs` copies of `Env`, stepped together in one call. Every array has a row for each copy.

    All the copies are truncated together. As in Gymnasium, the next step then ignores its actions, resets them, and
    gives rewards of 0.
    """

    metadata: dict[str, Any] = {"render_modes": [], "autoreset_mode": _gymnasium.NEXT_STEP}

    def __init__(
        self,
        scenario: ScenarioLike,
        num_envs: int,
        *,
        slots: int = 1000,
        success: float | None = None,
        estimator: str | None = None,
        age_cap: int | Literal["none"] | None = None,
        render_mode: None = None,
    ) -> None:
        _require_no_rendering(render_mode)
        self._episodes = _Episodes(scenario, num_envs, slots, success=success, estimator=estimator, age_cap=age_cap)
        self.scenario, self.num_envs = self._episodes.scenario, self._episodes.server.runs.count
        self.single_action_space = _gymnasium.Discrete(len(self.scenario.actions))
        self.single_observation_space = _box(self._episodes.high)
        self.action_space = _gymnasium.MultiDiscrete([len(self.scenario.actions)] * self.num_envs)
        self.observation_space = _box(np.tile(self._episodes.high, (self.num_envs, 1)))
        self._generators: list[np.random.Generator] = []

    def reset(
        self, *, seed: int | Sequence[int] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float64], dict[str, Any]]:
        """Starts an episode in every copy. Copy k then runs as an `Env` with the seed `seed + k`, or `seed[k]`."""
        if isinstance(seed, (int, np.integer)):
            super().reset(seed=int(seed))
            seed = range(int(seed), int(seed) + self.num_envs)
        seeds: Sequence[int | None] = [None] * self.num_envs if seed is None else seed
        if len(seeds) != self.num_envs:
            raise InputError(f"seed has {len(seeds)} items, but num_envs is {self.num_envs}")
        if seed is not None or not self._generators:
            self._generators = [np.random.default_rng(one) for one in seeds]
        return self._episodes.reset(self._generators, options), self._info()

    def step(
        self, actions: ArrayLike
    ) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_], NDArray[np.bool_], dict[str, Any]]:
        """Gives the observations, the rewards, which copies are terminated and which truncated, and the info."""
        episodes = self._episodes
        if episodes.is_over and episodes.server.is_open:
            observations = episodes.reset(self._generators, None)
        else:
            observations = episodes.step(actions, (self.num_envs,))
        terminated, truncated = np.zeros(self.num_envs, dtype=bool), np.full(self.num_envs, episodes.is_over)
        return observations, episodes.now.rewards(), terminated, truncated, self._info()

    def close(self, **_: object) -> None:
        """Ends the tool's process. So does garbage collection, and a later `reset` starts another."""
        if hasattr(self, "_episodes"):  # Some versions of Gymnasium also call this after a failed __init__.
            self._episodes.server.close()
        self.closed = True

    def __enter__(self) -> VectorEnv:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _info(self) -> dict[str, Any]:
        view = BatchView(self._episodes.now, Generators(0))
        info = {"estimate": view.estimate, "expected_aoii": view.expected_aoii, "reading": view.last_observation}
        # Gymnasium pairs each key with a mask of the copies that have it.
        masks = {f"_{key}": np.ones(self.num_envs, dtype=bool) for key in info}
        return info | masks | {"_reading": self._episodes.now.column(READINGS) >= 0}


def _box(high: NDArray[np.float64]) -> Any:
    return _gymnasium.Box(np.zeros_like(high), high, dtype=np.float64)


def _require_no_rendering(mode: object) -> None:
    if mode is not None:
        raise InputError("render_mode must be None; to draw a run, use aoii.plot(aoii.trace(scenario, policy=...))")


_gymnasium.register("aoii/Tracking-v0")
