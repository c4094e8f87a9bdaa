"""Gymnasium's base classes and spaces where it is installed, and otherwise small stand-ins with the same interface."""
from __future__ import annotations

import importlib
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray


class _Env:
    """The part of `gymnasium.Env` and of `gymnasium.vector.VectorEnv` that seeds and closes."""

    render_mode = None
    spec = None
    _np_random: np.random.Generator | None = None

    def reset(self, *, seed: int | None = None, options: object = None) -> Any:
        if seed is not None:
            self._np_random = np.random.default_rng(seed)

    @property
    def np_random(self) -> np.random.Generator:
        if self._np_random is None:
            self._np_random = np.random.default_rng()
        return self._np_random

    @property
    def unwrapped(self) -> Any:
        return self


class _Space:
    shape: tuple[int, ...]

    def __init__(self) -> None:
        self.np_random = np.random.default_rng()

    def seed(self, seed: int | None = None) -> None:
        self.np_random = np.random.default_rng(seed)

    def contains(self, item: Any) -> bool:
        raise NotImplementedError

    def __contains__(self, item: Any) -> bool:
        return self.contains(item)


class _MultiDiscrete(_Space):
    dtype = np.dtype(np.int64)

    def __init__(self, nvec: Any) -> None:
        super().__init__()
        self.nvec = np.asarray(nvec)
        self.shape = self.nvec.shape

    def sample(self) -> Any:
        return self.np_random.integers(self.nvec)

    def contains(self, item: Any) -> bool:
        given = np.asarray(item)
        is_whole = given.dtype.kind in "iu"
        return is_whole and given.shape == self.shape and bool(np.all((0 <= given) & (given < self.nvec)))


class _Discrete(_MultiDiscrete):
    def __init__(self, n: int) -> None:
        super().__init__(n)
        self.n = n


class _Box(_Space):
    def __init__(self, low: NDArray[Any], high: NDArray[Any], dtype: type) -> None:
        super().__init__()
        self.low, self.high, self.shape = low, high, low.shape
        self.dtype: np.dtype[Any] = np.dtype(dtype)

    def sample(self) -> NDArray[Any]:
        return self.np_random.uniform(self.low, self.high).astype(self.dtype)

    def contains(self, item: Any) -> bool:
        return np.shape(item) == self.shape and bool(np.all((self.low <= item) & (item <= self.high)))


try:
    _installed: Any = importlib.import_module("gymnasium")
except ImportError:
    _installed = None

Env: Any = _installed.Env if _installed else _Env
VectorEnv: Any = _installed.vector.VectorEnv if _installed else _Env
Box: Any = _installed.spaces.Box if _installed else _Box
Discrete: Any = _installed.spaces.Discrete if _installed else _Discrete
MultiDiscrete: Any = _installed.spaces.MultiDiscrete if _installed else _MultiDiscrete

# Gymnasium has named its ways of resetting a vector environment since 1.1. This is its default.
_modes = getattr(_installed.vector, "AutoresetMode", None) if _installed else None
NEXT_STEP: Any = _modes.NEXT_STEP if _modes else "NextStep"


def time_limit(caller: FrameType) -> int | None:
    """The max_episode_steps that the caller is about to impose, if it is `gymnasium.make`.

    That function wraps the environment in a TimeLimit, and does not tell it so. Registering the default length as a
    time limit would be simpler, but it would cut short a longer slots=.
    """
    if not _installed or caller.f_code is not getattr(_installed.make, "__code__", None):
        return None
    given, spec = caller.f_locals.get("max_episode_steps"), caller.f_locals.get("env_spec")
    limit: int | None = getattr(spec, "max_episode_steps", None) if given is None else given
    return limit


def register(identifier: str) -> None:
    """Lets `gymnasium.make` and `gymnasium.make_vec` build the package's environments."""
    if _installed and _modes and identifier not in _installed.registry:
        _installed.register(identifier, entry_point="aoii:Env", vector_entry_point="aoii:VectorEnv")
