"""Tests of users' own policies in `compare` and `trace`."""
from __future__ import annotations

import functools
import subprocess
import threading
import traceback
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
import pytest
from filters import READS, P, Planning

import aoii

MACHINE = aoii.Scenario(P, READS, success=0.8, age_cap=5)
IDLING = MACHINE.replace(idle=True, price=0.1)
GENERAL = aoii.Scenario(
    P,
    {
        "smoke": aoii.Sensor([[0.1, 0.9], [0.3, 0.7], [0.9, 0.1]], readings=["yes", "no"], price=0.05, success=0.9),
        "gauge": [7, 7, -1],
    },
    states=["cool", "warm", "hot"],
    success=0.6,
    initial="warm",
    idle=True,
    delay=0,
    age_penalty=[1, 3, 4],
    weights=[[0, 1, 2], [1, 0, 1], [9, 2, 0]],
)

# The grid has exact ties, and too many states for its beliefs to be sent unasked.
SETTINGS: list[dict[str, Any]] = [
    {"scenario": "fire-freeze", "success": [0.3, 1], "estimator": ["map", "age-aware", "last-value"]},
    {"scenario": "grid:5x5", "age_cap": "none", "seed": 7},
    {"scenario": [GENERAL, IDLING], "estimator": ["map", "age-aware"], "replications": 3},
    {"scenario": ["fire-freeze", GENERAL], "budget": [0.29, 1], "age_cap": 3},
]


class RoundRobin:
    def __init__(self) -> None:
        self.turn = -1

    def __call__(self, view: Any) -> Any:
        self.turn += 1
        sensors = list(view.scenario.sensors)
        return sensors[self.turn % len(sensors)]


class BatchedRoundRobin:
    turn: Any = -1

    def __call__(self, view: aoii.BatchView) -> Any:
        self.turn = self.turn + view.asked
        return self.turn % len(view.scenario.sensors)


def erasure_aware(view: aoii.View) -> Any:
    sensors = list(view.scenario.sensors)
    if view.last_pull is None:
        return sensors[0]
    return sensors[(sensors.index(view.last_pull) + (view.last_observation is not None)) % len(sensors)]


def batched_erasure_aware(view: aoii.BatchView) -> Any:
    sensors = list(view.scenario.sensors)
    return [
        sensors[0] if pull is None else sensors[(sensors.index(pull) + (seen is not None)) % len(sensors)]
        for pull, seen in zip(view.last_pull, view.last_observation)
    ]


def least(view: aoii.View) -> Any:
    return view.scenario.actions[view.action_values(2).argmin()]


def threshold(view: aoii.View, level: float = 0.3) -> Any:
    return "idle" if view.expected_aoii < level else view.scenario.actions[0]


def assert_same_rows(built_in: str, own: list[Any], settings: dict[str, Any]) -> None:
    """The slots are chosen not to divide evenly among the replications."""
    by_policy: dict[str, list[Any]] = {}
    for row in aoii.compare(policy=[*own, built_in], slots=2003, **settings):
        by_policy.setdefault(row.pop("policy"), []).append(row)
    assert len(by_policy) == len(own) + 1
    for rows in by_policy.values():
        assert rows == by_policy[built_in]


@pytest.mark.parametrize("settings", SETTINGS)
def test_round_robin_gives_the_built_in_row(settings: dict[str, Any]) -> None:
    own = [RoundRobin, RoundRobin(), RoundRobin().__call__, aoii.Policy(BatchedRoundRobin, batched=True)]
    own.append(functools.partial(RoundRobin.__call__, RoundRobin()))
    assert_same_rows("round-robin", own, settings)


@pytest.mark.parametrize("settings", SETTINGS)
def test_the_last_pull_is_enough_for_erasure_aware(settings: dict[str, Any]) -> None:
    assert_same_rows("erasure-aware", [erasure_aware, aoii.Policy(batched_erasure_aware, batched=True)], settings)


@pytest.mark.parametrize("settings", SETTINGS)
def test_the_least_action_value_gives_the_row_of_mpc(settings: dict[str, Any]) -> None:
    paced = "budget" not in settings
    batched = aoii.Policy(lambda view: view.action_values(2).argmin(axis=1), batched=True, paced=paced)
    assert_same_rows("mpc:2", [aoii.Policy(least, paced=paced), batched], settings)


@pytest.mark.parametrize("scenario, budget", [("fire-freeze", None), ("grid:5x5", 0.4)])
def test_an_own_estimate_gives_the_row_of_the_same_estimator(scenario: str, budget: float | None) -> None:
    class AgeAware(RoundRobin):
        def estimate(self, view: aoii.View) -> Any:
            return view.scenario.states[np.argmax(view.age_moments >= view.age_moments.max() - 1e-9)]

    def batched(view: aoii.BatchView) -> Any:
        return np.argmax(view.age_moments >= view.age_moments.max(axis=1, keepdims=True) - 1e-9, axis=1)

    policies: list[Any] = [AgeAware, AgeAware().__call__]
    policies += [aoii.Policy(BatchedRoundRobin, batched=True, estimate=batched), "round-robin"]
    *own, by_map, by_age = aoii.compare(
        scenario, policy=policies, estimator=["map", "age-aware"], budget=budget, slots=2003
    )
    assert len(own) == 3 and by_map["meanAoii"] != by_age["meanAoii"]
    for row in own:
        assert row == by_age | {"policy": row["policy"], "estimator": "given"}


def test_an_estimate_sees_the_slot_just_gone() -> None:
    def last_value(view: aoii.View) -> Any:
        slots.append(view.slot)
        with pytest.raises(aoii.InputError, match="depends on the estimate"):
            view.expected_aoii
        return view.estimate if view.last_observation is None else view.last_observation

    slots: list[int] = []
    scenario = aoii.Scenario(P, success=0.5)
    mine = aoii.trace(scenario, policy=aoii.Policy(RoundRobin, estimate=last_value), budget=0.5, slots=50)
    theirs = aoii.trace(scenario, policy="round-robin", estimator="last-value", budget=0.5, slots=50)
    assert mine["estimates"] == theirs["estimates"] and slots == list(range(1, 51))
    assert mine["estimator"] == "given" and aoii.verify(**mine)


@pytest.mark.parametrize("engine", ["model", "spec"])
def test_the_view_agrees_with_a_filter_written_apart(engine: Any) -> None:
    class Checking:
        def __call__(self, view: aoii.View) -> Any:
            if view.slot == 0:
                self.filter = Planning(view.scenario)
                assert view.last_pull is None and view.last_observation is None
            else:
                self.filter.update(view.last_pull, view.last_observation)
                assert view.estimate == self.filter.estimate
            belief = self.filter.belief
            assert np.allclose(view.state_probabilities, belief.sum(axis=1))
            assert np.allclose(view.age_moments, belief @ np.arange(6))
            assert view.expected_aoii == pytest.approx((belief @ np.arange(6)).sum())
            assert np.allclose(view.action_values(2), self.filter.action_values(2))
            view.state_probabilities[:] = view.action_values(2)[:] = 0  # They are copies, so this does no harm.
            return view.rng.integers(2)

    [row] = aoii.compare(MACHINE, policy=Checking, slots=200, replications=4)
    assert 0.3 < row["pullShares"]["0"] < 0.7
    run = aoii.trace(MACHINE, policy=Checking, slots=30, engine=engine)
    assert aoii.verify(**run) and set(run["sensors"]) == {0, 1} and "policy" not in run


def test_a_view_that_is_kept_does_not_change() -> None:
    def keeping(view: aoii.View) -> Any:
        views.append(view)
        return 0

    views: list[aoii.View] = []
    run = aoii.trace(MACHINE, policy=keeping, slots=6)
    assert [(view.slot, view.expected_aoii) for view in views[1:]] == list(enumerate(run["expected_aoii"][:5], 1))
    with pytest.raises(aoii.Error, match="slot 5, which has passed"):
        views[5].action_values(1)


def test_runs_too_short_for_the_bound_get_a_warning() -> None:
    with pytest.warns(aoii.ToolWarning, match="below the lower bound.*too short"):
        aoii.compare(MACHINE, policy="controller", age_cap="none", slots=20000, replications=10000)


def test_the_random_numbers_follow_the_seed_and_differ_between_replications() -> None:
    def draws(seed: int) -> list[float]:
        drawn: list[float] = []

        def drawing(view: aoii.View) -> int:
            drawn.append(view.rng.random())
            return 0

        aoii.compare(MACHINE, policy=drawing, slots=40, seed=seed)
        return drawn

    first = draws(1)
    assert first == draws(1) and len({*first, *draws(2)}) == 80


def test_a_budget_holds_a_policy_back_and_lets_it_save_pulls() -> None:
    def late(view: aoii.View) -> Any:
        return "idle" if view.slot < 10 else 0

    sensors = aoii.trace(MACHINE, policy=late, budget=0.25, slots=20)["sensors"]
    assert [slot for slot, sensor in enumerate(sensors) if sensor != "idle"] == [10, 11, 12, 15, 19]
    with pytest.warns(aoii.ToolWarning, match="late pulled in 99% of the slots, which is over its budget of 25%"):
        aoii.compare(MACHINE, policy=aoii.Policy(late, paced=False), budget=0.25, slots=20000)


def test_every_policy_gets_a_name_of_its_own(tmp_path: Any) -> None:
    @dataclass
    class Level:
        level: float
        label: str = "a, b"

        def __call__(self, view: aoii.View) -> Any:
            return threshold(view, self.level)

    def random(view: aoii.View) -> Any:
        return 0

    policies: list[Any] = [threshold, functools.partial(threshold, level=0.5), Level(1), lambda _: 0, lambda _: 1]
    policies += [random, "mpc:1,random", aoii.Policy(threshold, name="<mine>")]
    rows = aoii.compare(IDLING, policy=policies, slots=200, plot=tmp_path / "plot.svg")
    assert [row["policy"] for row in rows] == [
        *["threshold", "threshold(level=0.5)", "Level(level=1, label='a, b')", "lambda 1", "lambda 2"],
        *["random 1", "mpc:1", "random", "<mine>"],
    ]
    assert "&lt;mine&gt;" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, KeyboardInterrupt])
def test_an_exception_keeps_its_traceback(kind: type[BaseException], started: list[subprocess.Popen[bytes]]) -> None:
    def faulty(view: aoii.View) -> Any:
        if view.slot == 7:
            raise kind("mine")
        return 0

    with pytest.raises(kind, match="mine") as caught:
        aoii.compare(MACHINE, policy=["mpc:1", faulty], slots=10**10)
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "faulty"


@pytest.mark.parametrize(
    "scenario, answer, complaint",
    [
        (MACHINE, "idle", r"returned 'idle' in replication 0, but the scenario does not allow idling"),
        (MACHINE, None, "returned None"),
        (IDLING, True, "returned True"),
        (IDLING, np.False_, "returned (np.)?False"),
        (IDLING, 2, r"0, 1, 'idle'; for a position, return view.scenario.actions\[position\]"),
        (IDLING, [0], r"returned \[0\]"),
        (GENERAL, ("smoke", "hot"), "estimate="),
    ],
)
def test_a_bad_answer_names_the_slot(scenario: aoii.Scenario, answer: Any, complaint: str) -> None:
    with pytest.raises(aoii.InputError, match=f"^slot 3: lambda .*{complaint}"):
        aoii.compare(scenario, policy=lambda view: answer if view.slot == 3 else view.scenario.actions[0])


@pytest.mark.parametrize(
    "scenario, answer, complaint",
    [
        (IDLING, 0, "one item for each of the 2 replications"),
        (IDLING, np.zeros((2, 1), dtype=int), r"shape \(2, 1\)"),
        (IDLING, [0, 3], "returned 3 in replication 1, but positions in scenario.actions go from 0 to 2"),
        (IDLING, [-1, 0], "returned -1"),
        (IDLING, [True, False], "returned True"),
        (IDLING, [0, False], "returned False in replication 1.*np.where"),
        (IDLING, pd.Series([True, False], dtype="boolean"), "returned (np.)?True"),
        (IDLING, cast(Any, np.ma.MaskedArray)([0, 1], [False, True]), "masked item in replication 1"),
        (IDLING, [0.0, 1.0], "floats"),
        (IDLING.numbered(1), [1, 1], "could be positions or the labels 1, 2, 'idle'"),
    ],
)
def test_a_bad_batch_of_answers_is_refused(scenario: aoii.Scenario, answer: Any, complaint: str) -> None:
    with pytest.raises(aoii.InputError, match=f"^slot 0: lambda .*{complaint}"):
        aoii.compare(scenario, policy=aoii.Policy(lambda _: answer, batched=True), replications=2)


def test_what_cannot_be_run_is_refused() -> None:
    locked = RoundRobin()
    locked.lock = threading.Lock()  # type: ignore[attr-defined]
    cases: list[tuple[Any, str]] = [
        (3, "3 cannot be called with a view"),
        (Planning, "__call__"),
        ({"mine": threshold}, "name=..."),
        (locked, "RoundRobin cannot be copied"),
        (lambda view: view.action_values(17), "depth"),
        (lambda view: view.action_values(0), "depth"),
        (aoii.Policy(RoundRobin, estimate=lambda _: "warm"), "slot 1: the estimate of RoundRobin returned 'warm'"),
    ]
    for policy, complaint in cases:
        with pytest.raises(aoii.InputError, match=complaint):
            aoii.compare(MACHINE, policy=policy)
    with pytest.raises(aoii.InputError, match="lower replications"):
        aoii.compare("grid:100x100", policy=RoundRobin, replications=10_000)
