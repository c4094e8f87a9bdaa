"""Tests that the environments keep Gymnasium's rules. They use it where it is installed, and imitate it otherwise."""
from __future__ import annotations

import importlib.util
from types import SimpleNamespace
from typing import Any

import numpy as np
import pytest
from filters import P

import aoii
from aoii import _gymnasium

ID = "aoii/Tracking-v0"
ROOM = aoii.Scenario(P, {"motion": [0, 1, 1], "door": ["shut", "shut", "open"]}, success=0.8, idle=True)
gymnasium: Any = importlib.import_module("gymnasium") if importlib.util.find_spec("gymnasium") else None
needs_gymnasium = pytest.mark.skipif(gymnasium is None, reason="Gymnasium is not installed.")


class OneByOne:
    """Steps single environments in turn, by the rules of Gymnasium's SyncVectorEnv."""

    def __init__(self, makers: list[Any]) -> None:
        self.envs = [make() for make in makers]
        self.latest: list[Any] = [None] * len(makers)

    def reset(self, seed: Any, options: Any) -> Any:
        count = len(self.envs)
        seeds = seed if isinstance(seed, list) else [None if seed is None else seed + k for k in range(count)]
        chosen = np.flatnonzero(options.get("reset_mask", [True] * count))
        for k in chosen:
            self.restart(k, seeds[k])
        return np.array([latest[0] for latest in self.latest]), self.infos(chosen)

    def step(self, actions: Any) -> Any:
        for k, env in enumerate(self.envs):
            if self.latest[k][3]:
                self.restart(k, None)
            else:
                self.latest[k] = env.step(actions[k])
        return *(np.array(column) for column in list(zip(*self.latest))[:4]), self.infos(range(len(self.envs)))

    def restart(self, k: int, seed: int | None) -> None:
        observation, info = self.envs[k].reset(seed=seed)
        self.latest[k] = observation, 0.0, False, False, info

    def infos(self, chosen: Any) -> dict[str, Any]:
        gathered: dict[str, Any] = {}
        for k in chosen:
            for key, value in self.latest[k][4].items():
                # The first value sets the type of the whole array.
                dtype = type(value) if type(value) in (int, float) or isinstance(value, np.number) else object
                gathered.setdefault(key, np.zeros(len(self.envs), dtype))[k] = value
                gathered.setdefault(f"_{key}", np.zeros(len(self.envs), bool))[k] = True
        return gathered

    def close(self) -> None:
        for env in self.envs:
            env.close()


def comparable(returned: Any) -> Any:
    """The arrays with their types, and the items of the info that its masks say are there."""
    *arrays, info = returned
    present = {(key, k): info[key][k] for key in info if key[0] != "_" for k in np.flatnonzero(info[f"_{key}"])}
    return [(array.dtype, array.tolist()) for array in arrays], present


@pytest.mark.parametrize("reference", ["imitation", pytest.param("Gymnasium", marks=needs_gymnasium)])
@pytest.mark.parametrize("slots, dtype", [(1, np.float64), (6, np.float32)])
def test_the_vector_form_follows_single_ones_through_any_calls(reference: str, slots: int, dtype: Any) -> None:
    options: dict[str, Any] = {"slots": slots, "dtype": dtype, "age_cap": "none"}
    together = OneByOne if reference == "imitation" else gymnasium.vector.SyncVectorEnv
    ours, theirs = aoii.VectorEnv(ROOM, 3, **options), together([lambda: aoii.Env(ROOM, **options)] * 3)
    random, staggered = np.random.default_rng(slots), 0
    assert comparable(ours.reset(seed=1)) == comparable(theirs.reset(seed=1, options={}))
    for call in range(1000):
        if random.random() < 0.9:
            actions = random.integers(3, size=3)
            stepped = ours.step(actions)
            assert comparable(stepped) == comparable(theirs.step(actions)), f"call {call}"
            assert stepped[0].dtype == ours.observation_space.dtype == dtype and stepped[0] in ours.observation_space
            staggered += 0 < stepped[3].sum() < 3
        else:
            seeds: list[Any] = [None, call, [None if random.random() < 0.5 else call * k for k in range(3)]]
            seed, mask = seeds[random.integers(3)], random.random(3) < 0.5
            given = {"reset_mask": mask} if mask.any() else {}
            observed = ours.reset(seed=seed, options=given)
            assert bool(given) == mask.any()  # Gymnasium's wrappers read the mask afterwards.
            assert comparable(observed) == comparable(theirs.reset(seed=seed, options=given)), f"call {call}"
    assert staggered > 50
    ours.close()
    theirs.close()


def test_a_wrong_reset_is_refused_and_a_finished_copy_needs_no_action() -> None:
    first = {"reset_mask": np.array([True, False])}
    with aoii.VectorEnv(ROOM, 2, slots=2) as envs:
        with pytest.raises(aoii.Error, match="reset every copy first"):
            envs.reset(options=first)
        envs.reset(seed=[None, 5])
        for mask, kind in [([1, 0], TypeError), ([True], ValueError), ([False, False], ValueError)]:
            with pytest.raises(kind, match="reset_mask"):
                envs.reset(options={"reset_mask": np.array(mask)})
        with pytest.raises(aoii.InputError, match="given {'start': 1}"):
            envs.reset(options={"start": 1, **first})
        envs.step([0, 0])
        envs.reset(options=first)
        assert envs.step([0, 0])[3].tolist() == [False, True]
        for wrong in ([-1, 0], [True, 0]):
            with pytest.raises(aoii.InputError, match="a position from 0 to 2"):
                envs.step(wrong)
        assert envs.step([0, 99])[3].tolist() == [True, False]


def test_closed_says_whether_it_is_closed() -> None:
    with aoii.VectorEnv(ROOM, 2) as envs:
        seen = [envs.closed]
        envs.close()
        seen.append(envs.closed)
        envs.reset()
        seen.append(envs.closed)
    assert [*seen, envs.closed] == [False, True, False, True]


def test_single_precision_only_rounds_the_observations() -> None:
    with aoii.Env(ROOM) as double, aoii.Env(ROOM, dtype="float32") as single:
        double.reset(seed=1)
        single.reset(seed=1)
        (exact, *rest), (rounded, *same) = double.step(0), single.step(0)
        assert exact.dtype == np.float64 and np.array_equal(exact.astype(np.float32), rounded) and rest == same
        assert single.observation_space.sample().dtype == rounded.dtype == np.float32
    wrong: Any
    for wrong in (int, "no such type"):
        with pytest.raises(aoii.InputError, match="dtype must be"):
            aoii.Env(ROOM, dtype=wrong)


def test_a_render_mode_is_refused_as_stable_baselines_expects() -> None:
    mode: Any = "rgb_array"
    with pytest.raises(TypeError, match="render_mode must be None") as caught:
        aoii.Env(ROOM, render_mode=mode)
    assert isinstance(caught.value, aoii.InputError)


def make(_: str, max_episode_steps: int | None = None, **options: Any) -> Any:
    """Like gymnasium.make, this tells the environment nothing of the time limit, and applies it from outside."""
    env, steps = aoii.Env(**options), iter(range(1, 10**6))

    def step(action: int) -> Any:
        *first, truncated, info = env.step(action)
        return *first, truncated or next(steps) == max_episode_steps, info

    return SimpleNamespace(reset=env.reset, step=step, close=env.close)


@pytest.mark.parametrize(
    "options, length",
    [
        ({}, 1000),
        ({"max_episode_steps": 1500}, 1500),
        ({"max_episode_steps": 20}, 20),
        ({"max_episode_steps": -1}, 1000),
        ({"slots": 1200}, 1200),
        ({"slots": 1000, "max_episode_steps": 1500}, 1000),
        ({"slots": 1200, "max_episode_steps": 1100}, 1100),
    ],
)
def test_an_episode_lasts_until_its_first_limit(options: Any, length: int, monkeypatch: pytest.MonkeyPatch) -> None:
    if gymnasium:
        one, many = gymnasium.make(ID, scenario=ROOM, **options), gymnasium.make_vec(ID, 2, scenario=ROOM, **options)
    else:
        monkeypatch.setattr(_gymnasium, "_installed", SimpleNamespace(make=make))
        one, many = make(ID, scenario=ROOM, **options), aoii.VectorEnv(ROOM, 2, **options)
    for env, action in [(one, 0), (many, np.array([0, 1]))]:
        env.reset(seed=1)
        assert next(steps for steps in range(1, 2000) if np.any(env.step(action)[3])) == length
        env.close()


@needs_gymnasium
def test_a_time_limit_survives_the_spec() -> None:
    with gymnasium.make(ID, scenario=ROOM, max_episode_steps=1100) as first, gymnasium.make(first.spec) as env:
        env.reset(seed=1)
        assert [env.step(0)[3] for _ in range(1100)].index(True) == 1099
