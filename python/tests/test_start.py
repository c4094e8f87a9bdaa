"""Tests of runs that begin from another belief, or keep to a budget."""
from __future__ import annotations

from typing import Any

import numpy as np
import pytest
from filters import READS, P, Plain

import aoii

SCENARIO = aoii.Scenario(P, READS, success=0.8, age_cap=5)
PULLS: dict[str, Any] = {"sensors": [0, 1, 1, 0, 1, 0, 0, 1], "observations": [None, 5, None, 0, 7, None, 0, 5]}


class Started(Plain):
    def __init__(self, scenario: aoii.Scenario, belief: Any, estimate: Any = None) -> None:
        super().__init__(scenario)
        self.belief = belief


def beliefs_from(shares: Any) -> list[Any]:
    own, logged = Started(SCENARIO, np.outer(shares, np.eye(1, 6))), []
    for pull in zip(*PULLS.values()):
        own.update(*pull)
        logged.append(own.belief)
    return logged


def test_a_start_is_a_word_an_array_or_a_dict() -> None:
    shares = np.linalg.matrix_power(P, 200)[0]
    beliefs = beliefs_from(shares)
    for start in ["stationary", shares, np.outer(shares, np.eye(1, 6)), {"belief": "stationary", "state": 2}]:
        assert aoii.verify(SCENARIO, **PULLS, beliefs=beliefs, start=start)
        run = aoii.replay(SCENARIO, **PULLS, start=start)
        assert np.allclose(run["beliefs"], beliefs) and aoii.verify(**run)
    with pytest.raises(aoii.CheckFailed, match="start stationary"):
        aoii.verify(SCENARIO, **PULLS, beliefs=beliefs)


@pytest.mark.parametrize(
    "start", ["steady", [0.5, 0.5], [0.5, 0.4, 0], [1.5, -0.5, 0], {"state": 3}, {"age": 6}, {"prior": "uniform"}]
)
def test_a_bad_start_is_refused(start: object) -> None:
    with pytest.raises(aoii.InputError, match="start"):
        aoii.verify(SCENARIO, **PULLS, beliefs=beliefs_from([1, 0, 0]), start=start)


@pytest.mark.filterwarnings("ignore:invalid value")  # A filter that ignores its start meets impossible readings.
def test_check_gives_a_class_its_start() -> None:
    assert aoii.check(Started, features="start", cases=20, small_only=True)
    with pytest.raises(aoii.CheckFailed, match="start-ignored"):
        aoii.check(lambda scenario, **_: Plain(scenario), features="start", cases=20, small_only=True)


def test_a_budget_lets_a_run_idle_and_limits_its_pulls() -> None:
    run = aoii.trace(SCENARIO, policy="round-robin", budget=0.25, slots=400)
    assert run["sensors"].count("idle") == 300 and aoii.verify(**run)
    logged: dict[str, Any] = {"sensors": run["sensors"], "observations": run["observations"], "beliefs": run["beliefs"]}
    assert aoii.verify(SCENARIO, **logged, policy="round-robin", budget=0.25)
    with pytest.raises(aoii.CheckFailed, match="overspends"):
        aoii.verify(SCENARIO, **logged, budget=0.1)


def test_single_precision_passes_with_its_option() -> None:
    beliefs = np.array(beliefs_from([1, 0, 0]), dtype=np.float32)
    with pytest.raises(aoii.CheckFailed, match='precision="single"'):
        aoii.verify(SCENARIO, **PULLS, beliefs=beliefs)
    assert aoii.verify(SCENARIO, **PULLS, beliefs=beliefs, precision="single")
