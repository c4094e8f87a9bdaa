"""Tests of `aoii.check`, with right, wrong, slow and crashing classes."""
from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from filters import READS, Array, P, Plain, Planning

import aoii


def failure(subject: Any, cases: int = 12, **options: Any) -> aoii.CheckFailed:
    with pytest.raises(aoii.CheckFailed) as caught:
        aoii.check(subject, cases=cases, small_only=True, **options)
    return caught.value


def test_a_right_class_passes_every_case() -> None:
    report = aoii.check(Plain, features="noise")
    assert report.checked == ["belief", "estimate", "expectedAoii"]
    assert str(report).startswith("PASS Plain: no difference")
    assert report.results[0]["unchecked"] == []


def test_the_look_ahead_is_asked_before_the_update() -> None:
    report = aoii.check(Planning, features=["prices", "channels"], cases=12, small_only=True)
    assert {"observationProbability", "actionValues", "choice"} <= set(report.checked)


def test_the_estimator_is_passed_when_a_feature_varies_it() -> None:
    class Either(Plain):
        def __init__(self, scenario: aoii.Scenario, estimator: str) -> None:
            super().__init__(scenario)
            self.weight = np.arange(scenario.age_cap + 1) ** (estimator == "age-aware")

        def score(self, aged: Array) -> Any:
            return aged @ self.weight

    assert aoii.check(Either, features="age-aware", cases=40, small_only=True)
    ignoring = failure(lambda scenario, estimator: Plain(scenario), features="age-aware", cases=40)
    assert ignoring.report.verdict == "wrong"


def test_a_local_class_is_diagnosed_and_its_failing_case_can_be_replayed(tmp_path: Path) -> None:
    class Transposed(Plain):
        def __init__(self, scenario: aoii.Scenario) -> None:
            super().__init__(scenario)
            self.P = self.P.T

    error = failure(Transposed, save=tmp_path / "failing.jsonl")
    assert "transposed-matrix" in error.report.mistakes
    assert str(error).startswith("WRONG Transposed: ") and "[transposed-matrix]" in str(error)
    assert "Your code saw these numbers" in str(error)
    assert aoii.verify(tmp_path / "failing.jsonl")

    case = error.report.failing
    assert case is not None
    for make, agrees in [(Plain, True), (Transposed, False)]:
        monitor = make(case["scenario"])
        for pull in zip(case["sensors"], case["observations"]):
            monitor.update(*pull)
        assert np.allclose(monitor.belief, case["beliefs"][-1]) == agrees


def test_an_exception_keeps_its_traceback_and_is_that_of_the_smallest_case() -> None:
    class Short(Plain):
        def update(self, sensor: Any, observation: Any) -> None:
            if len(self.P) > 2:
                raise IndexError(f"{len(self.P)} states")
            super().update(sensor, observation)

    error = failure(Short)
    assert error.report.verdict == "crashed"
    assert error.__cause__ and repr(error.__cause__) == "IndexError('3 states')"
    assert [frame.name for frame in traceback.extract_tb(error.__cause__.__traceback__)] == ["update"]


def test_an_attribute_error_in_a_property_is_not_taken_for_an_absent_answer() -> None:
    class Misspelt(Plain):
        @property
        def expected_aoii(self) -> float:
            return float(getattr(self, "beleif"))

    assert isinstance(failure(Misspelt).__cause__, AttributeError)


def test_an_estimate_counted_from_one_never_passes_as_a_name() -> None:
    class FromOne(Plain):
        def update(self, sensor: Any, observation: Any) -> None:
            super().update(sensor, observation)
            self.estimate = int(self.estimate) + 1

    # The class sees the states 0 and 1, which the tool calls "1" and "2".
    scenario = aoii.Scenario([[0, 1], [0, 1]], [[0, 0]], states=[1, 2], age_cap=1)
    assert aoii.check(Plain, scenario=scenario, cases=2)
    assert failure(FromOne, scenario=scenario, cases=2).report.verdict == "wrong"


@pytest.mark.parametrize("names, sensors, readings", [(False, {0, 1, 2}, {0, 1, 2}), (True, {"fire"}, {"H", "no"})])
def test_a_class_sees_numbers_unless_it_asks_for_names(names: bool, sensors: set[Any], readings: set[Any]) -> None:
    seen = []

    class Watching(Plain):
        def update(self, sensor: Any, observation: Any) -> None:
            seen.append((sensor, observation))
            super().update(sensor, observation)

    aoii.check(Watching, scenario="fire-freeze", names=names, cases=2)
    assert sensors <= {sensor for sensor, _ in seen} and readings <= {reading for _, reading in seen}


def test_a_hard_wired_class_gets_its_own_readings() -> None:
    scenario = aoii.Scenario(P, READS, success=0.8)
    assert aoii.check(lambda _: Plain(scenario), scenario=scenario, cases=2)


def test_a_class_with_nothing_to_check_is_refused() -> None:
    class Mute:
        def __init__(self, scenario: aoii.Scenario) -> None:
            self.b = 0

        def update(self, sensor: Any, observation: Any) -> None:
            print("printing does no harm")

    with pytest.raises(aoii.InputError, match="Mute must have a belief or an estimate"):
        aoii.check(Mute, cases=1)
    with pytest.raises(aoii.InputError, match="needs a method update"):
        aoii.check(lambda _: object(), cases=1)
    with pytest.raises(aoii.InputError, match="nois"):
        aoii.check(Plain, features="nois")


@pytest.mark.parametrize(
    "member, value, form",
    [
        ("belief", {(0, 0): 1.0}, r"an array \[state, age\], not the dict"),
        ("belief", [[1.0], [0.0, 0.0]], r"an array \[state, age\], not the list"),
        ("estimate", [0], "a state"),
        ("expected_aoii", np.zeros(3), "a number"),
    ],
)
def test_an_answer_in_the_wrong_form_is_not_called_a_crash(member: str, value: Any, form: str) -> None:
    odd = type("Odd", (), {"estimate": 0, "update": lambda *_: None, member: value})
    with pytest.raises(aoii.InputError, match=f"^Odd: {member} must be {form}"):
        aoii.check(lambda _: odd(), cases=1)


def test_logged_beliefs_that_are_dicts_are_refused() -> None:
    with pytest.raises(aoii.InputError, match=r"beliefs\[0\]: a belief must be an array \[state, age\]"):
        aoii.verify(aoii.Scenario(P), sensors=[0], observations=[None], beliefs=[{(0, 0): 1.0}])


def test_a_slow_class_times_out_and_is_then_left_alone() -> None:
    calls = []

    class Slow(Plain):
        def update(self, sensor: Any, observation: Any) -> None:
            calls.append(sensor)
            time.sleep(0.25)
            super().update(sensor, observation)

    assert failure(Slow, cases=200, timeout=1).report.verdict == "timed-out"
    assert len(calls) < 200


def test_an_interrupt_leaves_nothing_behind(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    def interrupted(scenario: aoii.Scenario) -> None:
        raise KeyboardInterrupt

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        aoii.check(interrupted, cases=1)
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


def test_a_command_can_be_checked_too() -> None:
    assert aoii.check([sys.executable, "-m", "aoii", "replay"], cases=3, small_only=True)
    assert failure([sys.executable, "-c", "exit(3)"], cases=1).report.verdict == "crashed"


def test_pytest_shows_the_diagnosis_and_the_users_line(tmp_path: Path) -> None:
    (tmp_path / "test_mine.py").write_text(
        "import aoii\n"
        "from filters import Plain\n"
        "class Frozen(Plain):\n"
        "    def update(self, a, o):\n"
        "        if o is not None: super().update(a, o)\n"
        "def test_wrong(): aoii.check(Frozen, cases=12)\n"
        "def test_crash(): aoii.check(lambda scenario: scenario.P[1000], cases=1)\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    shown = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd=tmp_path, env=environment, capture_output=True, text=True
    ).stdout
    assert "[frozen-on-erasure]" in shown and "test_mine.py:7: IndexError" in shown
    assert "_check.py" not in shown and "_subject.py" not in shown
