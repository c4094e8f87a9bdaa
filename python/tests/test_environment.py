"""Tests of `Env`, `VectorEnv` and `Monitor`."""
from __future__ import annotations

import copy
import gc
import subprocess
from typing import Any

import numpy as np
import pytest
from filters import READS, P, Planning

import aoii

MACHINE = aoii.Scenario(P, READS, success=0.8, age_cap=5)
PRICED = MACHINE.replace(idle=True, price={0: 0.25, 1: 0.5})


def test_an_episode_has_the_numbers_of_the_specification() -> None:
    with aoii.Env(PRICED, slots=60, estimator="age-aware") as env:
        observation, info = env.reset(seed=1)
        assert observation.tolist() == [1, 0, 0, 0, 0, 0] and info["estimate"] == 0
        actions = [slot % 3 for slot in range(60)]
        observations, rewards, terminated, truncated, infos = zip(*map(env.step, actions))
        with pytest.raises(aoii.Error, match="ended after 60 slots"):
            env.step(0)
    sensors = [PRICED.actions[action] for action in actions]
    readings = [info.get("reading") for info in infos]
    right = aoii.replay(PRICED, sensors=sensors, observations=readings, estimator="age-aware", engine="spec")
    assert np.allclose(observations, np.hstack([right["beliefs"].sum(axis=2), right["beliefs"] @ np.arange(6)]))
    assert np.allclose(rewards, -right["expected_aoii"] - np.array([0.25, 0.5, 0])[actions])
    assert [info["estimate"] for info in infos] == right["estimates"]
    assert not any(terminated) and truncated == (False,) * 59 + (True,)
    assert all(observation in env.observation_space for observation in observations)


def test_the_readings_have_the_right_probabilities() -> None:
    with aoii.Env(MACHINE, slots=3000) as env:
        env.reset(seed=2)
        env.action_space.seed(3)
        sensors = [int(env.action_space.sample()) for _ in range(3000)]
        infos = [env.step(sensor)[4] for sensor in sensors]
    readings, estimates = ([info.get(key) for info in infos] for key in ("reading", "estimate"))
    assert aoii.verify(MACHINE, sensors=sensors, observations=readings, estimates=estimates, sampling=True)


@pytest.mark.parametrize("scenario, options", [("grid:9x9", {"age_cap": "none"}), (PRICED, {"success": 0.4})])
def test_the_vector_form_is_many_single_ones(scenario: Any, options: dict[str, Any]) -> None:
    actions = np.random.default_rng(1).integers(2, size=(25, 3))
    with aoii.VectorEnv(scenario, 3, slots=10, **options) as many, aoii.Env(scenario, slots=10, **options) as one:
        many.reset(seed=5)
        steps = [many.step(row) for row in actions]
        assert actions[0] in many.action_space and all(step[0] in many.observation_space for step in steps)
        for k in range(3):
            one.reset(seed=5 + k)
            ended = False
            for action, (observations, rewards, _, truncated, infos) in zip(actions[:, k], steps):
                if ended:
                    (observation, info), reward, ended = one.reset(), 0.0, False
                else:
                    observation, reward, _, ended, info = one.step(action)
                assert (observation.tolist(), reward, ended) == (observations[k].tolist(), rewards[k], truncated[k])
                assert info == {key: infos[key][k] for key in infos if key[0] != "_" and infos[f"_{key}"][k]}
    assert not np.array_equal([step[0] for step in steps[:10]], [step[0] for step in steps[11:21]])


def test_gymnasium_accepts_them() -> None:
    gymnasium = pytest.importorskip("gymnasium")
    checker = pytest.importorskip("gymnasium.utils.env_checker")
    for scenario, age_cap in [("fire-freeze", "none"), (PRICED, None), (PRICED.replace(age_penalty=[0.5]), None)]:
        with gymnasium.make("aoii/Tracking-v0", scenario=scenario, age_cap=age_cap) as env:
            assert isinstance(env.unwrapped, aoii.Env) and issubclass(aoii.Env, gymnasium.Env)
            checker.check_env(env.unwrapped)

    # Gymnasium's own way of stepping many single environments must give what ours does.
    ours, theirs = (
        gymnasium.wrappers.vector.RecordEpisodeStatistics(
            gymnasium.make_vec("aoii/Tracking-v0", 3, mode, scenario=PRICED, slots=4)
        )
        for mode in ("vector_entry_point", "sync")
    )
    assert isinstance(ours.unwrapped, aoii.VectorEnv) and ours.metadata == theirs.metadata
    assert (ours.observation_space, ours.action_space) == (theirs.observation_space, theirs.action_space)
    assert np.array_equal(ours.reset(seed=3)[0], theirs.reset(seed=3)[0])
    for actions in np.random.default_rng(1).integers(3, size=(12, 3)):
        assert checker.data_equivalence(ours.step(actions)[:4], theirs.step(actions)[:4], exact=True)
    assert list(ours.return_queue) == list(theirs.return_queue) != []


def test_a_wrong_call_is_refused_and_does_no_harm(started: list[subprocess.Popen[bytes]]) -> None:
    env = aoii.Env(MACHINE)
    with pytest.raises(aoii.Error, match="call reset"):
        env.step(0)
    env.reset(seed=1)
    wrong: list[Any] = [2, -1, 0.0, True, "idle", [0]]
    for action in wrong:
        with pytest.raises(aoii.InputError, match="a position from 0 to 1"):
            env.step(action)
    first = env.step(0)[0]
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.deepcopy(env)
    env.close()
    with pytest.raises(aoii.Error, match="closed"):
        env.step(0)
    env.reset(seed=1)
    assert np.array_equal(env.step(0)[0], first)
    with pytest.raises(aoii.InputError, match="num_envs must be from 1"):
        aoii.VectorEnv(MACHINE, 0)
    del env
    gc.collect()


@pytest.mark.parametrize(
    "options",
    [
        {"policy": "mpc:2", "estimator": "age-aware"},
        {"policy": "random", "seed": 4},
        {"policy": "mpc:1", "budget": 0.3},
        {"policy": "controller", "success": 0.9},
        {"policy": lambda view: view.scenario.actions[view.action_values(1).argmax()]},
        {"policy": aoii.Policy(lambda _: "fire", estimate=lambda view: view.scenario.states[view.slot % 5])},
    ],
)
def test_a_monitor_follows_a_trace(options: dict[str, Any]) -> None:
    run = aoii.trace("fire-freeze", slots=40, **options)
    with aoii.Monitor("fire-freeze", **options) as monitor:
        for slot in range(40):
            assert monitor.slot == slot and monitor.next_sensor() == monitor.next_sensor() == run["sensors"][slot]
            monitor.observe(run["sensors"][slot], run["observations"][slot])
            assert (monitor.estimate, monitor.expected_aoii) == (run["estimates"][slot], run["expected_aoii"][slot])
            assert np.allclose(monitor.state_probabilities, run["beliefs"][slot].sum(axis=1))


def test_a_monitor_outlives_a_bad_reading() -> None:
    right = Planning(MACHINE)
    with aoii.Monitor(MACHINE, erasure=-1) as monitor:
        for sensor, reading, complaint in [(0, 0, "impossible"), (0, 5, "never reads 5"), (2, 0, "no sensor 2")]:
            with pytest.raises(aoii.InputError, match=complaint):
                monitor.observe(sensor, reading)
        with pytest.raises(aoii.InputError, match="depth"):
            monitor.action_values(17)
        monitor.observe(1, -1)
        monitor.observe(0, 1)
        right.update(1, None)
        right.update(0, 1)
        assert monitor.slot == 2 and np.allclose(monitor.action_values(2), right.action_values(2))
        assert np.allclose(monitor.age_moments, right.belief @ np.arange(6))


def test_a_monitor_stops_at_an_exception_in_its_policy(started: list[subprocess.Popen[bytes]]) -> None:
    monitor = aoii.Monitor(MACHINE, lambda view: 1 // view.slot)
    with pytest.raises(ZeroDivisionError):
        monitor.next_sensor()
    with pytest.raises(aoii.Error, match="stopped by an exception"):
        monitor.next_sensor()
