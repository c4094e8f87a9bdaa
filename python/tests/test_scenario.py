"""Tests of building, saving and loading a `Scenario`."""
from __future__ import annotations

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from filters import READS, P

import aoii


def test_names_are_optional() -> None:
    scenario = aoii.Scenario(P, READS)
    assert (scenario.states, scenario.actions, scenario.initial) == ((0, 1, 2), (0, 1), 0)
    assert np.array_equal(scenario.P, P) and np.array_equal(scenario.reads, READS)


def test_the_default_sensor_reads_the_state() -> None:
    assert aoii.Scenario(P).reads.tolist() == [[0, 1, 2]]
    assert aoii.Scenario(P, states=list("abc")).reads.tolist() == [["a", "b", "c"]]


def test_replace_changes_only_what_it_is_given() -> None:
    usual: dict[str, Any] = {"sensors": READS, "states": list("abc"), "initial": "b", "age_penalty": [1, 3]}
    scenario = aoii.Scenario(P, **usual)
    changes: dict[str, Any] = {
        "success": 0.3,
        "age_cap": 4,
        "idle": True,
        "delay": 0,
        "initial": "c",
        "age_penalty": None,
        "weights": 2 - 2 * np.eye(3),
        "sensors": {"x": [0, 0, 1]},
    }
    for field, value in changes.items():
        assert scenario.replace(**{field: value})._document == aoii.Scenario(P, **usual | {field: value})._document
    assert scenario.replace(P=np.eye(3))._document == aoii.Scenario(np.eye(3), **usual)._document
    assert [sensor.price for sensor in scenario.replace(price=2).replace(price={1: 0.5}).sensors.values()] == [2, 0.5]
    assert scenario.success == 1
    wrong: dict[str, Any] = {"'rho'": {"rho": 1}, "sensor 'x'": {"price": {"x": 1}}, "success": {"success": 2}}
    for complaint, bad in wrong.items():
        with pytest.raises(aoii.InputError, match=complaint):
            scenario.replace(**bad)


def test_every_key_survives_a_file(tmp_path: Path) -> None:
    fractions: Any = [[Fraction(1, 4), "3/4"], [0.5, 0.5]]
    aoii.Scenario(
        fractions,
        {
            "smoke": aoii.Sensor(np.array([[0.1, 0.9], [1, 0]]), readings=["yes", "no"], success=0.5, price=0.25),
            'α "b"': ["cold", "hot"],
        },
        states=["calm", "火"],
        success=0.75,
        initial="火",
        age_cap=4,
        idle=True,
        delay=0,
        age_penalty=[1, 4],
        weights=np.array([[0, 1], [20, 0]]),
    ).save(tmp_path / "mine.json")
    scenario = aoii.Scenario.load(tmp_path / "mine.json")
    smoke, other = scenario.sensors.values()
    assert (scenario.states, scenario.actions) == (("calm", "火"), ("smoke", 'α "b"', "idle"))
    assert (scenario.success, scenario.initial, scenario.age_cap, scenario.delay) == (0.75, "火", 4, 0)
    assert (smoke.success, smoke.price, other.success, other.price) == (0.5, 0.25, None, 0)
    assert {key: list(value) for key, value in smoke.likelihoods.items()} == {"yes": [0.1, 1], "no": [0.9, 0]}
    assert np.array([scenario.P[0], scenario.age_penalty]).tolist() == [[0.25, 0.75], [1, 4]]
    assert np.array(scenario.weights).tolist() == [[0, 1], [20, 0]]
    with pytest.raises(aoii.InputError, match="noisy"):
        scenario.reads


def test_a_built_in_scenario_can_be_numbered() -> None:
    scenario = aoii.Scenario.load("fire-freeze", success=0.5)
    numbered = scenario.numbered()
    assert scenario.reads[1].tolist() == ["yes", "no", "no", "no", "no"]
    assert numbered.reads.tolist() == [[0, 0, 1, 2, 2], [0, 1, 1, 1, 1], [0, 0, 0, 1, 0]]
    assert numbered.success == 0.5 and np.array_equal(numbered.P, scenario.P)


def test_a_large_scenario_is_read_from_sparse_rows() -> None:
    assert np.allclose(aoii.Scenario.load("grid:33x32").numbered().P.sum(axis=1), 1)


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        ({"P": P.T}, r"^scenario\b.*sum"),
        ({"P": P * np.nan}, "NaN"),
        ({"P": pd.DataFrame(P, index=list("abc"), columns=list("cbx"))}, "but the columns 'c', 'b', 'x'"),
        ({"P": "fire-freeze"}, "Scenario.load"),
        ({"sensors": READS[0]}, r"for one sensor, write sensors=\[\[1, 0, 0\]\]"),
        ({"sensors": [READS[0], 1]}, "reads must be a list"),
        ({"age_cap": "none"}, "^scenario: age_cap"),
        ({"sensors": [[0, 1]]}, "3 states"),
        ({"states": {"a", "b", "c"}}, "states must be a list"),
        ({"states": list("abc"), "initial": 0}, '"0"'),
        ({"success": 1.5}, "success"),
    ],
)
def test_bad_input_carries_the_tools_message(arguments: dict[str, Any], complaint: str) -> None:
    usual: dict[str, Any] = {"P": P, "sensors": READS}
    with pytest.raises(aoii.InputError, match=complaint):
        aoii.Scenario(**usual | arguments)
