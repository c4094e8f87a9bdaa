"""Environments for reinforcement learning, with Gymnasium's interface."""
from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _gymnasium
from ._episodes import Episodes, whole_number
from ._errors import Error, InputError
from ._scenario import ScenarioLike
from ._snapshot import READINGS
from ._view import BatchView, Generators, View

__tracebackhide__ = True


class _Default(int):
    """A default that can be told from the same number given by the caller."""


class _Reading(int):
    """A numbered reading beside named ones. Gymnasium gathers its copies' infos in an array of the first one's type if
    that is a plain number, and a name would not fit in it. For any other type, it makes an array of objects."""


class _Unsupported(InputError, TypeError):
    """Bad input for which Gymnasium, or a library on top of it, expects a TypeError."""


_SLOTS = _Default(1000)


class Env(_gymnasium.Env):  # type: ignore[misc]
    """The scheduling problem as an environment. It is a `gymnasium.Env` if Gymnasium is installed.

    An action is a position in `scenario.actions`. The observation is one array: the state probabilities π, and then
    the age moments m, in doubles unless `dtype` is np.float32. The reward is minus the new slot's expected cost, and
    minus the price of the pull.

    An episode starts from the initial state, never terminates, and is truncated after `slots`. The info holds the
    "estimate", its "expected_aoii", and the "reading" if one arrived.
    """

    metadata: dict[str, Any] = {"render_modes": []}

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        slots: int = _SLOTS,
        success: float | None = None,
        estimator: str | None = None,
        age_cap: int | Literal["none"] | None = None,
        render_mode: None = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        _require_no_rendering(render_mode)
        slots = _lengthened(slots, _gymnasium.time_limit(sys._getframe(1)))
        self._episodes = Episodes(scenario, 1, slots, dtype, success=success, estimator=estimator, age_cap=age_cap)
        self.scenario = self._episodes.scenario
        self._has_names = any(isinstance(sensor.readings[0], str) for sensor in self.scenario.sensors.values())
        self.action_space = _gymnasium.Discrete(len(self.scenario.actions))
        self.observation_space = _box(self._episodes.high)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[Any], dict[str, Any]]:
        """Starts an episode. A seed fixes it, and all those after it."""
        _require_no_options(options)
        super().reset(seed=seed)
        return self._episodes.reset([self.np_random])[0], self._info()

    def step(self, action: int | np.integer[Any]) -> tuple[NDArray[Any], float, bool, bool, dict[str, Any]]:
        """Gives the observation, the reward, False for terminated, whether it is truncated, and the info."""
        episodes = self._episodes
        if episodes.any_over and episodes.server.is_open:
            raise Error(f"the episode ended after {episodes.slots:,} slots; call reset, or give Env more slots=")
        observation = episodes.step(action, ())[0]
        return observation, float(episodes.now.rewards()[0]), False, episodes.any_over, self._info()

    def close(self) -> None:
        """Ends the tool's process. So does garbage collection, and a later `reset` starts another."""
        self._episodes.server.close()

    def __enter__(self) -> Env:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _info(self) -> dict[str, Any]:
        view = View(self._episodes.now, 0, Generators(0))
        info: dict[str, Any] = {"estimate": view.estimate, "expected_aoii": view.expected_aoii}
        # Gymnasium cannot gather numbers and None under one key, so the key is left out after an erasure.
        if (reading := view.last_observation) is not None:
            info["reading"] = _Reading(reading) if self._has_names and isinstance(reading, int) else reading
        return info


class VectorEnv(_gymnasium.VectorEnv):  # type: ignore[misc]
    """`num_envs` copies of `Env`, stepped together in one call. Every array has a row for each copy.

    As in Gymnasium, the step after a copy is truncated ignores its action, resets it, and gives it a reward of 0.
    `max_episode_steps` is for `gymnasium.make_vec`, and does what it does in `gymnasium.make`.
    """

    metadata: dict[str, Any] = {"render_modes": [], "autoreset_mode": _gymnasium.NEXT_STEP}
    closed = False

    def __init__(
        self,
        scenario: ScenarioLike,
        num_envs: int,
        *,
        slots: int = _SLOTS,
        success: float | None = None,
        estimator: str | None = None,
        age_cap: int | Literal["none"] | None = None,
        render_mode: None = None,
        dtype: DTypeLike = np.float64,
        max_episode_steps: int | None = None,
    ) -> None:
        _require_no_rendering(render_mode)
        # To Gymnasium, -1 means no limit.
        limit = None if max_episode_steps in (None, -1) else whole_number(max_episode_steps, "max_episode_steps")
        options = {"success": success, "estimator": estimator, "age_cap": age_cap}
        self._episodes = Episodes(scenario, num_envs, _lengthened(slots, limit), dtype, limit, **options)
        self.scenario, self.num_envs = self._episodes.scenario, self._episodes.server.runs.count
        self.single_action_space = _gymnasium.Discrete(len(self.scenario.actions))
        self.single_observation_space = _box(self._episodes.high)
        self.action_space = _gymnasium.MultiDiscrete([len(self.scenario.actions)] * self.num_envs)
        self.observation_space = _box(np.tile(self._episodes.high, (self.num_envs, 1)))
        self._generators: list[np.random.Generator | None] = [None] * self.num_envs

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[Any], dict[str, Any]]:
        """Starts an episode in every copy, or in those where the booleans options["reset_mask"] are true.

        Copy k then runs as an `Env` with the seed `seed + k`, or `seed[k]`. With None, its random numbers carry on.
        """
        others = dict(options or {})
        chosen = self._mask(others.pop("reset_mask")) if "reset_mask" in others else np.ones(self.num_envs, dtype=bool)
        _require_no_options(others)
        if isinstance(seed, (int, np.integer)):
            super().reset(seed=int(seed))
            seed = range(int(seed), int(seed) + self.num_envs)
        seeds: Sequence[int | None] = [None] * self.num_envs if seed is None else seed
        if len(seeds) != self.num_envs:
            raise InputError(f"seed has {len(seeds)} items, but num_envs is {self.num_envs}")
        self._generators = [
            np.random.default_rng(own) if is_chosen and (own is not None or old is None) else old
            for is_chosen, own, old in zip(chosen, seeds, self._generators)
        ]
        observations = self._restart(chosen)
        self.closed = False
        return observations, self._info(chosen)

    def step(
        self, actions: ArrayLike
    ) -> tuple[NDArray[Any], NDArray[np.float64], NDArray[np.bool_], NDArray[np.bool_], dict[str, Any]]:
        """Gives the observations, the rewards, which copies are terminated and which truncated, and the info."""
        episodes = self._episodes
        if episodes.any_over and episodes.server.is_open:
            over = episodes.over()
            if not over.all():
                episodes.step(actions, (self.num_envs,))
            observations = self._restart(over)
        else:
            observations = episodes.step(actions, (self.num_envs,))
        terminated = np.zeros(self.num_envs, dtype=bool)
        return observations, episodes.now.rewards(), terminated, episodes.over(), self._info(~terminated)

    def close(self, **_: object) -> None:
        """Ends the tool's process. So does garbage collection, and a later `reset` starts another."""
        if hasattr(self, "_episodes"):  # Some versions of Gymnasium also call this after a failed __init__.
            self._episodes.server.close()
        self.closed = True

    def __enter__(self) -> VectorEnv:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _mask(self, given: Any) -> NDArray[np.bool_]:
        mask = np.asarray(given)
        if mask.dtype != bool:
            raise _Unsupported(f"reset_mask must be an array of booleans, not of {mask.dtype}")
        if mask.shape != (self.num_envs,) or not mask.any():
            raise InputError(f"reset_mask needs an item for each of the {self.num_envs} copies, and one must be true")
        return mask

    def _restart(self, chosen: NDArray[np.bool_]) -> NDArray[Any]:
        return self._episodes.reset([own if is_chosen else None for own, is_chosen in zip(self._generators, chosen)])

    def _info(self, told: NDArray[np.bool_]) -> dict[str, Any]:
        """The info of the copies that are `told`. Gymnasium pairs each key with a mask of the copies that have it."""
        view = BatchView(self._episodes.now, Generators(0))
        info = {"estimate": view.estimate, "expected_aoii": view.expected_aoii, "reading": view.last_observation}
        masks = {"_estimate": told.copy(), "_expected_aoii": told.copy()}
        return info | masks | {"_reading": told & (self._episodes.now.column(READINGS) >= 0)}


def _lengthened(slots: int, limit: int | None) -> int:
    """An episode that was given no length of its own must last until Gymnasium's time limit."""
    return max(slots, limit) if slots is _SLOTS and isinstance(limit, int) else slots


def _box(high: NDArray[Any]) -> Any:
    return _gymnasium.Box(np.zeros_like(high), high, dtype=high.dtype.type)


def _require_no_options(options: object) -> None:
    if options:
        raise InputError(f"reset takes no options but a VectorEnv's reset_mask, and was given {options!r}")


def _require_no_rendering(mode: object) -> None:
    # Stable-Baselines3 asks for "rgb_array", and does without it only after a TypeError.
    if mode is not None:
        raise _Unsupported("render_mode must be None; to draw a run, use aoii.plot(aoii.trace(scenario, policy=...))")


_gymnasium.register("aoii/Tracking-v0")
