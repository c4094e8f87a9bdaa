"""Tests that pandas's labels are heeded, and of `fit` and `to_frame`."""
from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from filters import P

import aoii

STATES = ["cool", "warm", "hot"]
WEIGHTS = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
SMOKE = np.array([[0.1, 0.9], [0.3, 0.7], [0.9, 0.1]])
MODES = np.random.default_rng(1).choice(["off", "on"], size=400, p=[0.7, 0.3])


def assert_is_the_machine(scenario: aoii.Scenario) -> None:
    assert np.array_equal(scenario.P, P) and np.array_equal(np.array(scenario.weights), WEIGHTS)
    assert scenario.sensors["gauge"].reads.tolist() == ["low", "mid", "high"]
    assert np.array_equal(scenario.sensors["smoke"].likelihoods["yes"], SMOKE[:, 0])


@pytest.mark.parametrize("labels", [STATES, [0, 1, 2], [10, 1, 5]])
def test_every_order_of_labels_gives_the_same_scenario(labels: list[Any]) -> None:
    moves, weights = pd.DataFrame(P, labels, labels), pd.DataFrame(WEIGHTS, labels, labels)
    gauge, smoke = pd.Series(["low", "mid", "high"], labels), pd.DataFrame(SMOKE, labels, ["yes", "no"])
    orders = [list(order) for order in itertools.permutations(labels)]
    for one, other in zip(orders[1:], orders):
        sensors = {"gauge": gauge.loc[other], "smoke": aoii.Sensor(smoke.loc[one, ["no", "yes"]])}
        scenario = aoii.Scenario(moves.loc[one, other], sensors, states=labels, weights=weights.loc[other, one])
        assert_is_the_machine(scenario)
        assert scenario.states == tuple(labels)

    # With no states, or with new names for them, the order is that of P's rows.
    for states in (None, ["a", "b", "c"]):
        scenario = aoii.Scenario(moves[one], sensors, states=states, weights=weights.loc[other, one])
        assert_is_the_machine(scenario)
        assert_is_the_machine(scenario.replace(weights=weights.loc[one, one]))
        assert scenario.states == tuple(states or range(3))


def test_a_frame_with_labels_on_one_axis_follows_them_on_both() -> None:
    backwards = P[::-1, ::-1]
    for frame in (pd.DataFrame(backwards, columns=STATES[::-1]), pd.DataFrame(backwards, index=STATES[::-1])):
        assert np.array_equal(aoii.Scenario(frame, states=STATES).P, P)
    rows = [pd.Series(row[::-1], STATES[::-1]) for row in P]
    assert np.array_equal(aoii.Scenario(rows, states=STATES).P, P)
    assert np.array_equal(aoii.Scenario(pd.DataFrame(P)[[2, 0, 1]]).P, P)


def test_objects_with_no_labels_for_states_keep_their_order() -> None:
    assert np.array_equal(aoii.Scenario(pd.DataFrame(P), states=[2, 0, 1]).P, P)
    assert np.array_equal(aoii.Scenario(pd.DataFrame(P, [1, 2, 3], [1, 2, 3])).P, P)
    table = pd.DataFrame({"name": STATES, "reading": [4, 5, 6]}, index=[2, 0, 1])
    assert aoii.Scenario(P, [table.reading], states=table.name).reads.tolist() == [[4, 5, 6]]
    with pytest.warns(aoii.ToolWarning, match="states=P.index"):
        assert np.array_equal(aoii.Scenario(pd.DataFrame(P, [2, 0, 1], [2, 0, 1])).P, P)


def test_row_numbers_left_by_sorting_are_not_taken_for_labels() -> None:
    table = pd.DataFrame({"state": [2, 0, 1], "alarm": [1, 0, 0]}).sort_values("state")
    assert aoii.Scenario(P, [table.alarm], states=table.state).reads.tolist() == [[0, 0, 1]]
    with pytest.warns(aoii.ToolWarning, match="taken in the order given"):
        assert aoii.Scenario(P, [table.alarm]).reads.tolist() == [[0, 0, 1]]


def test_an_axis_with_other_labels_follows_the_one_that_names_the_states() -> None:
    for frame in (pd.DataFrame(P, [1, 2, 3], ["X1", "X2", "X3"]), pd.DataFrame(P, ["a", "b", "c"], [1, 2, 3])):
        assert np.array_equal(aoii.Scenario(frame, states=[3, 2, 1]).P, P[::-1, ::-1])


def test_labels_match_whatever_their_case_or_type() -> None:
    bins = pd.IntervalIndex.from_breaks([0, 1, 2, 3])
    pairs = pd.MultiIndex.from_tuples([("on", 1), ("on", 2), ("off", 1)])
    for labels, states in [(["Cool", "Warm ", "HOT"], STATES), (bins, bins), (pairs, pairs)]:
        assert np.array_equal(aoii.Scenario(pd.DataFrame(P, labels, labels), states=states[::-1]).P, P[::-1, ::-1])
    flags = pd.DataFrame([[0.9, 0.1], [0.3, 0.7]], [False, True], [False, True])
    assert aoii.Scenario(flags, states=[1, 0]).P[0, 0] == 0.7


@pytest.mark.parametrize("labels", [["warm", "cool", "boiling"], ["hot", "cool", "cool"]])
def test_labels_that_contradict_the_states_are_refused(labels: list[str]) -> None:
    with pytest.raises(aoii.InputError, match="^P "):
        aoii.Scenario(pd.DataFrame(P, labels, labels), states=STATES)
    with pytest.raises(aoii.InputError, match=f"^sensor 0 is labelled '{labels[0]}'"):
        aoii.Scenario(P, [pd.Series([0, 1, 2], labels)], states=STATES)


def test_a_matrix_whose_axes_list_different_states_is_refused() -> None:
    with pytest.raises(aoii.InputError, match="rows '1', '2', '3', but the columns '2', '3', '4'"):
        aoii.Scenario(pd.DataFrame(P, [1, 2, 3], [2, 3, 4]))
    with pytest.raises(aoii.InputError, match="P is labelled 'cool', 'warm', 'hot', and the states '0', '1', '2'"):
        aoii.Scenario(P).replace(P=pd.DataFrame(P, STATES, STATES))


def counted(moves: Any) -> Any:
    """The transition matrix of some pairs of states, by pandas."""
    before, after = zip(*moves)
    return pd.crosstab(pd.Series(before), pd.Series(after), normalize="index")


def assert_fits(scenario: aoii.Scenario, expected: Any) -> None:
    reads = scenario.reads[0].tolist()
    assert np.allclose(scenario.P, expected.loc[reads, reads])


def test_fit_counts_the_moves_of_a_frame_a_series_or_a_file(tmp_path: Path) -> None:
    frame = pd.DataFrame({"mode": MODES, "heat": np.where(MODES == "on", 70.5, 20)})
    frame.to_csv(tmp_path / "log.csv", index=False)
    expected = counted(zip(MODES, MODES[1:]))
    assert_fits(aoii.fit(frame, sensors=["mode"]), expected)
    assert_fits(aoii.fit(frame["mode"].astype("category")), expected)
    assert_fits(aoii.fit(tmp_path / "log.csv", "mode"), expected)
    binned = aoii.fit(frame, {"mode": None, "heat": [40]}, success=0.5)
    assert binned.success == 0.5 and set(binned.sensors["heat"].readings) == {"under 40", "40 and over"}


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2025-03-25", periods=400, freq="h" if pd.__version__ >= "2.2" else "H", tz="Europe/Berlin"),
        pd.period_range("2025-01-01", periods=400, freq="D", name="when"),
        pd.to_timedelta(np.arange(400) * 250, unit="ms"),
    ],
)
def test_fit_reads_an_index_of_times(index: Any) -> None:
    kept = [k for k in range(400) if k % 50 != 7]
    frame = pd.DataFrame({"mode": MODES}, index).iloc[kept[::-1]]
    assert_fits(aoii.fit(frame, ["mode"]), counted((MODES[k], MODES[k + 1]) for k in kept if k + 1 in kept))


def test_fit_keeps_groups_and_missing_values_apart() -> None:
    values = pd.Series(np.where(MODES == "on", 1.0, 0.0)).mask(np.arange(400) % 40 == 9)
    frame = pd.DataFrame({0: values, "device": np.arange(400) % 2}).set_index("device")
    with pytest.warns(aoii.ToolWarning, match="missing"):
        scenario = aoii.fit(frame, [0], group="device")
    assert_fits(scenario, counted(pair for pair in zip(values, values[2:]) if not np.isnan(pair).any()))


def test_fit_keeps_singles_on_their_edges_and_booleans_as_labels() -> None:
    singles = pd.Series(np.where(MODES == "on", 0.7, 0.5), dtype="float32", name="x")
    flags = aoii.fit(pd.Series(MODES == "on"))
    assert np.array_equal(aoii.fit(singles, {"x": [0.7]}).P, flags.P)
    assert aoii.replay(flags, sensors=["state"], observations=[MODES[0] == "on"])["observations"] != [None]


def test_fit_names_the_row_and_the_argument() -> None:
    frame = pd.DataFrame({"heat": [10, 50, 10, "broken", 50, 10]})
    with pytest.raises(aoii.InputError, match='^the frame: row 3.*give missing="broken"'):
        aoii.fit(frame, {"heat": [40]})
    with pytest.raises(aoii.InputError, match="with sensors=$"):
        aoii.fit(frame)


def test_a_run_becomes_a_frame_and_prints_briefly() -> None:
    run = aoii.trace(aoii.Scenario(P, success=0.5, states=[1, 2, 3], idle=True), slots=2000)
    frame = aoii.to_frame(run)
    assert list(frame.index[[0, -1]]) == [1, 2000] and frame.observation.tolist() == run["observations"]
    assert frame.state.tolist() == run["states"] and np.array_equal(frame["Q(idle)"], run["action_values"][:, 1])
    assert np.allclose(frame["P(2)"], run["beliefs"][:, 1].sum(axis=1)) and np.array_equal(frame.age, run["ages"])
    assert len(repr(run)) < 1000 and "2,000 slots" in str(run) and isinstance(run, dict)


def test_a_reading_that_pandas_filled_with_nan_is_pointed_out() -> None:
    reads = pd.Series({"off": 0.0}).reindex(["off", "on"])
    with pytest.warns(aoii.ToolWarning, match="reads NaN"):
        aoii.Scenario([[0.9, 0.1], [0.2, 0.8]], [reads], states=["off", "on"])
