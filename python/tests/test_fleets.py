"""Tests of fleets, and of the bounds for fleets and budgets."""
from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import aoii

DOOR = aoii.Scenario([[0.95, 0.05], [0.05, 0.95]], success=0.9)
FLEET = aoii.Fleet({"room": "fire-freeze", "door": DOOR}, pulls=2, counts={"door": 3}, weights={"room": 0.5})
SHORT: dict[str, Any] = {"slots": 1000, "replications": 2}


def numbers(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if key != "policy"}


def greedy(view: aoii.FleetView) -> Any:
    return view.fleet.weights * view.expected_aoii


def test_a_fleet_survives_its_file(tmp_path: Path) -> None:
    FLEET.save(tmp_path / "fleet.json")
    loaded = aoii.Fleet.load(tmp_path / "fleet.json")
    assert (loaded.names, loaded.pulls) == (("room", "door 1", "door 2", "door 3"), 2)
    assert loaded.weights.tolist() == [0.5, 1, 1, 1]
    assert loaded.scenarios[3].states == DOOR.states
    with pytest.raises(aoii.InputError, match="it is a fleet"):
        aoii.Scenario.load(tmp_path / "fleet.json")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pulls": 3}, "pulls"),
        ({"pulls": 1, "weights": {"c": 2}}, "no such source"),
        ({"pulls": 1, "weights": [1]}, "weights has 1 items"),
        ({"pulls": 1, "weights": [1, -2]}, 'source "b"'),
        ({"pulls": 1, "counts": {"a": 0}}, 'source "a"'),
    ],
)
def test_a_bad_fleet_says_what_is_wrong(arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(aoii.InputError, match=message):
        aoii.Fleet({"a": DOOR, "b": DOOR}, **arguments)


@pytest.mark.parametrize(
    ("own", "built_in"),
    [
        (greedy, "greedy"),
        (lambda view: view.since_delivery, "oldest"),
        (lambda view: view.gains(1), "mpc:1"),
        (lambda view: view.fleet.weights * [moments.sum() for moments in view.age_moments], "greedy"),
        (lambda view: pd.Series(greedy(view), view.fleet.names).sort_values(), "greedy"),
        (lambda view: dict(sorted(zip(view.fleet.names, greedy(view)))), "greedy"),
    ],
)
def test_ones_own_scores_give_the_built_in_row(own: Any, built_in: str) -> None:
    rows = aoii.compare(FLEET, policy=[own, built_in], pulls=[1, 3], estimator="age-aware", **SHORT)
    assert [numbers(row) for row in rows[0::2]] == [numbers(row) for row in rows[1::2]]


def test_the_view_starts_from_the_known_states() -> None:
    seen = []
    masked: Any = np.ma.MaskedArray

    def look(view: aoii.FleetView) -> Any:
        seen.append((view.slot, view.estimates, [own.tolist() for own in view.state_probabilities]))
        return masked([9, 9, -np.inf, -np.inf], mask=[1, 1, 0, 0])

    [row] = aoii.compare(FLEET, policy=look, slots=4, replications=2)
    assert seen[0] == (0, ["fire", 0, 0, 0], [[1, 0, 0, 0, 0], [1, 0], [1, 0], [1, 0]])
    assert [slot for slot, _, _ in seen] == [0, 1, 0, 1]
    assert row["idleShare"] == 1


@pytest.mark.parametrize(
    ("answer", "message"),
    [([1, 2], "a number for each of its 4"), ("room", "'room'"), ([0, np.nan, 0, 0], '"door 1"'), ({"a": 1}, "'a'")],
)
def test_a_bad_answer_names_the_slot(answer: Any, message: str, started: Any) -> None:
    with pytest.raises(aoii.InputError, match=f"slot 2: .*{message}"):
        aoii.compare(FLEET, policy=lambda view: answer if view.slot == 2 else greedy(view), **SHORT)


def test_a_bound_is_saved_verified_and_drawn(tmp_path: Path) -> None:
    bounds = [aoii.solve(FLEET, pulls=pulls, rounds=2, gap=0.05, quiet=True) for pulls in (1, 2)]
    bounds[0].save(tmp_path / "bound.json")
    assert aoii.Bound.load(tmp_path / "bound.json") == bounds[0]
    assert aoii.verify(bounds[0]).passed

    rows = aoii.compare(FLEET, policy="gain-index", pulls=[1, 2], solution=bounds, age_cap="none", slots=20000)
    assert [row["lowerBound"] for row in rows] == [bound.lower for bound in bounds]
    assert "only the bound is certified" in repr(rows)
    assert aoii.plot(rows).axes[0].get_xlabel() == "Pulls in a slot"


def test_gain_index_spends_a_budget() -> None:
    bound = aoii.solve(DOOR, budget=0.25, quiet=True)
    run = aoii.trace(DOOR, policy="gain-index", budget=0.25, solution=bound, slots=2000)
    assert np.mean([sensor != "idle" for sensor in run["sensors"]]) == pytest.approx(0.25, abs=0.02)


def test_a_monitor_follows_the_nodes_of_a_budgets_controller() -> None:
    bound = aoii.solve(DOOR, budget=0.25, estimator="last-value", rounds=2, quiet=True)
    assert bound.holds_last_value and aoii.verify(bound).passed
    node, pulls = bound.nodes[bound.start], 0
    with aoii.Monitor(DOOR, "controller:last-value", budget=0.25, solution=bound) as monitor:
        for slot in range(60):
            assert (monitor.next_sensor(), monitor.estimate) == (node["sensor"], node["estimate"])
            reading = None if node["sensor"] == "idle" else DOOR.states[slot // 20 % 2]
            monitor.observe(node["sensor"], reading)
            node, pulls = bound.nodes[node["next"][reading]], pulls + (reading is not None)
    assert 5 < pulls < 25


def test_a_fleets_bound_has_no_nodes() -> None:
    bound = aoii.solve(FLEET, rounds=1, gap=0.5, quiet=True)
    assert bound.controller is None and not bound.holds_last_value
    with pytest.raises(aoii.InputError, match="no controller"):
        bound.nodes


def test_a_last_value_bound_is_marked_in_the_table_and_the_plot() -> None:
    held = aoii.solve(DOOR, estimator="last-value", quiet=True)
    rows = aoii.compare(DOOR, policy="mpc:1", estimator=["map", "last-value"], solution=held, age_cap="none", slots=200)
    assert [row["lowerBound"] for row in rows] == [None, held.lower]
    assert repr(rows).count("(last-value bound)") == 1
    assert "lower bound, last-value" in [line.get_label() for line in aoii.plot(rows).axes[0].lines]


def test_an_executor_gives_the_same_rows() -> None:
    settings: dict[str, Any] = {"policy": [greedy, "oldest"], "pulls": [1, 2], "success": [0.5, 1], **SHORT}
    with ThreadPoolExecutor(2) as executor:
        assert aoii.compare(FLEET, executor=executor, **settings) == aoii.compare(FLEET, **settings)


def test_fit_gives_each_device_a_source() -> None:
    log = pd.DataFrame({"device": ["a"] * 300 + ["b"] * 300, "mode": [0, 1] * 150 + [0, 0, 0, 2] * 75})
    with pytest.warns(aoii.ToolWarning):
        fleet = aoii.fit(log, sensors=["mode"], group="device", fleet=True, pulls=2, quiet=True)
    assert (fleet.names, fleet.pulls) == (("a", "b"), 2)
    assert [scenario.states for scenario in fleet.scenarios] == [(0, 1), (0, 2)]


MaskedArray: Any = np.ma.MaskedArray
MASKS: dict[str, Any] = {
    "array": lambda mask: mask,
    "list": lambda mask: mask.tolist(),
    "tuple of NumPy's": tuple,
    "objects": lambda mask: mask.astype(object),
    "dict": lambda mask: dict(sorted(zip(FLEET.names, mask))),
    "series": lambda mask: pd.Series(mask, FLEET.names).sort_index(),
    "nullable": lambda mask: pd.Series(mask, dtype="boolean"),
    "NA for False": lambda mask: pd.Series([True if one else None for one in mask], FLEET.names, "boolean"),
    "categories": pd.Categorical,
    "sparse": pd.arrays.SparseArray,
    "masked": lambda mask: MaskedArray(mask | [True, False, False, False], ~mask & [True, True, False, False]),
    "False among scores": lambda mask: [one and 2.5 for one in mask],
}


def test_a_source_that_is_false_is_never_pulled() -> None:
    def wanted(view: aoii.FleetView) -> Any:
        return view.rng.random(4) < 0.4  # This gives fewer sources than pulls in some slots, and more in others.

    def policy(form: str) -> aoii.Policy:
        return aoii.Policy(lambda view: MASKS[form](wanted(view)), name=form)

    policies: list[Any] = [lambda view: np.where(wanted(view), 1, -np.inf), *map(policy, MASKS)]
    spelt_out, *rows = aoii.compare(FLEET, policy=policies, slots=200, replications=2)
    assert 0 < spelt_out["idleShare"] < 1
    assert [row["policy"] for row in rows if numbers(row) != numbers(spelt_out)] == []


def test_the_longest_wait_goes_first_among_the_true_and_zero_is_a_score() -> None:
    policies: list[Any] = ["oldest", lambda _: [True] * 4, lambda _: [0] * 4, lambda _: [False] * 4]
    oldest, everyone, zeros, nobody = aoii.compare(FLEET, policy=policies, **SHORT)
    assert numbers(oldest) == numbers(everyone) == numbers(zeros) and nobody["idleShare"] == 1


@pytest.mark.parametrize("answer", [True, [True, False], [True, None, True, True], [0.5, pd.NA, 1, 2], [[True] * 4]])
def test_what_is_no_mask_is_refused(answer: Any) -> None:
    with pytest.raises(aoii.InputError, match="slot 0: .*or a boolean"):
        aoii.compare(FLEET, policy=lambda _: answer, **SHORT)
