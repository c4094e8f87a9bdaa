"""Tests of pandas's kinds of column, and of its missing values, in `fit`, `verify` and `to_frame`."""
from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pytest
from filters import READS, P

import aoii

pytestmark = pytest.mark.filterwarnings("ignore::aoii.ToolWarning")

DRAWS = np.random.default_rng(1).integers(3, size=(2, 600))
GAPS = np.arange(600) % 50 == 9
LEVELS = ["low", "medium", "high"]
PLAIN = {
    "booleans": pd.Series(DRAWS[0] > 0),
    "booleans with gaps": pd.Series(DRAWS[0] > 0, dtype=object).mask(GAPS),
    "integers": pd.Series(DRAWS[0]),
    "whole floats with gaps": pd.Series(DRAWS[0] * 1.0).mask(GAPS),
    "singles with gaps": pd.Series(np.array([0.5, 0.7, 0.9], np.float32)[DRAWS[0]]).mask(GAPS),
    "text with gaps": pd.Series(np.array(LEVELS)[DRAWS[0]]).mask(GAPS),
}


class ArrowLikeType(pd.api.extensions.ExtensionDtype):  # type: ignore[misc]
    name, type, na_value = "like Arrow", object, pd.NA

    def __init__(self, numpy_dtype: np.dtype[Any]) -> None:
        self.numpy_dtype = numpy_dtype

    @property
    def kind(self) -> str:
        return self.numpy_dtype.kind


class ArrowLike(pd.api.extensions.ExtensionArray):  # type: ignore[misc]
    """Stands in for Arrow where pyarrow is absent. It has NumPy's kinds and pd.NA, and no arithmetic."""

    def __init__(self, plain: Any) -> None:
        self.plain = plain.reset_index(drop=True)

    @property
    def dtype(self) -> ArrowLikeType:
        return ArrowLikeType(self.plain.dtype)

    def __len__(self) -> int:
        return len(self.plain)

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, (int, np.integer)):
            return ArrowLike(self.plain.iloc[key])
        item = self.plain.iloc[key]
        return pd.NA if pd.isna(item) else item.item() if isinstance(item, np.generic) else item

    def isna(self) -> Any:
        return self.plain.isna().to_numpy()

    def copy(self) -> ArrowLike:
        return ArrowLike(self.plain.copy())


def in_arrow(plain: Any) -> Any:
    return pd.arrays.ArrowExtensionArray(pytest.importorskip("pyarrow").array(plain, from_pandas=True))


STORAGES: dict[str, Any] = {
    "categorical": pd.Categorical,
    "sparse": pd.arrays.SparseArray,
    "nullable": lambda plain: plain.convert_dtypes(convert_integer=plain.dtype.kind == "i"),
    "like Arrow": ArrowLike,
    "Arrow": in_arrow,
}


def described(scenario: aoii.Scenario) -> Any:
    return scenario.states, scenario.initial, scenario.P.tolist(), scenario.reads.tolist()


@pytest.mark.parametrize("storage", STORAGES)
def test_fit_reads_a_column_alike_however_it_is_stored(storage: str) -> None:
    stored = pd.DataFrame({title: STORAGES[storage](plain) for title, plain in PLAIN.items()})
    sensors: dict[str, Any] = dict.fromkeys(PLAIN) | {"singles with gaps": [0.7]}
    if storage == "categorical" and int(pd.__version__.split(".")[0]) < 2:
        sensors["singles with gaps"] = [0.6]  # Before 2.0, pandas widens categories to doubles as it makes them.
    fitted = aoii.fit(stored, sensors, quiet=True)
    assert described(fitted) == described(aoii.fit(pd.DataFrame(PLAIN), sensors, quiet=True))
    assert str(fitted.states[0]).startswith("false, false, 0, 0, under 0.") and len(fitted.states) == 3


@pytest.mark.parametrize("storage", ["categorical", "sparse", "like Arrow", "Arrow"])
def test_fit_reads_times_alike_however_they_are_stored(storage: str) -> None:
    elapsed = pd.Series(pd.to_timedelta(np.flatnonzero(~GAPS) * 250, unit="ms"))
    for times in (elapsed, elapsed + pd.Timestamp("2025-03-01")):
        plain = pd.DataFrame({"when": times, "mode": DRAWS[0, ~GAPS]})
        stored = plain.assign(when=STORAGES[storage](times))
        fitted, right = (aoii.fit(frame, ["mode"], time="when", quiet=True) for frame in (stored, plain))
        assert described(fitted) == described(right)


def assert_is_reordered(fitted: aoii.Scenario, as_text: aoii.Scenario, states: list[Any]) -> None:
    order = [as_text.states.index(state) for state in states]
    assert list(fitted.states) == states and fitted.initial == as_text.initial
    assert np.array_equal(fitted.P, as_text.P[np.ix_(order, order)])
    assert np.array_equal(fitted.reads, as_text.reads[:, order])


@pytest.mark.parametrize(
    "levels, states", [(LEVELS, LEVELS), ([9.0, 10, 8], [9, 10, 8]), ([2.5, 1, 0], ["2.5", "1.0", "0.0"])]
)
def test_ordered_categories_order_the_states(levels: list[Any], states: list[Any]) -> None:
    column = pd.Series(pd.Categorical.from_codes(np.where(GAPS, -1, DRAWS[0]), [*levels, 77], ordered=True))
    as_text = aoii.fit(column.cat.as_unordered(), quiet=True)
    assert_is_reordered(aoii.fit(column, quiet=True), as_text, states)


def test_ordered_categories_combine_with_bins_fleets_and_long_exports() -> None:
    level = pd.Categorical.from_codes(DRAWS[0], LEVELS, ordered=True)
    frame = pd.DataFrame({"Level": level, "heat": DRAWS[1] * 30, "device": np.arange(600) // 300})
    text, bins = frame.astype({"Level": str}), ["under 40", "40 and over"]
    cases: list[tuple[Any, list[str]]] = [
        ({"level": None, "heat": [40]}, [f"{one}, {other}" for one in LEVELS for other in bins]),
        ({"heat": [40], "Level": None}, [f"{one}, {other}" for one in bins for other in LEVELS]),
    ]
    for sensors, states in cases:
        fleets = [aoii.fit(log, sensors, group="device", fleet=True, quiet=True) for log in (frame, text)]
        for fitted, as_text in zip(*(fleet.scenarios for fleet in fleets)):
            assert_is_reordered(fitted, as_text, states)

    export = pd.DataFrame({"name": "tank", "state": level}, pd.date_range("2025-01-01", periods=600, freq="min"))
    assert list(aoii.fit(export, ["tank"], entity="name", slot="1m", quiet=True).states) == LEVELS


@pytest.mark.parametrize("readings, dtypes", [(READS, ["Int64", "Float64"]), ([["a", "b", "b"]], ["string"])])
def test_a_missing_observation_is_an_erasure(readings: Any, dtypes: list[str]) -> None:
    run: Any = aoii.trace(aoii.Scenario(P, readings, success=0.5), slots=30)
    with_na = [pd.NA if one is None else one for one in run["observations"]]
    for logged in [with_na, *(pd.Series(run["observations"], dtype=dtype) for dtype in [*dtypes, "category"])]:
        assert aoii.verify(**run | {"observations": logged})
    assert aoii.verify(**run | {"observations": with_na, "erasure": pd.NA})
    with aoii.Monitor(run["scenario"]) as monitor:
        for sensor, observation in zip(run["sensors"], with_na):
            monitor.observe(sensor, observation)
        assert monitor.expected_aoii == run["expected_aoii"][-1]


def test_a_missing_answer_is_reported_as_not_checked_but_nan_is_wrong() -> None:
    run: Any = aoii.trace("fire-freeze", slots=10)
    costs = pd.Series(run["expected_aoii"]).mask(np.arange(10) == 3)
    assert "expectedAoii in 9 of 10 slots" in aoii.verify(**run | {"expected_aoii": costs.astype("Float64")}).text
    with pytest.raises(aoii.Error):
        aoii.verify(**run | {"expected_aoii": costs})


def test_a_frame_keeps_none_for_an_erasure(monkeypatch: pytest.MonkeyPatch) -> None:
    def as_in_pandas_3(columns: dict[str, Any], index: Any) -> Any:
        """It takes a list or an array of text for the type str, whose missing value is NaN. A Series keeps its type."""
        frame = real(columns, index=index)
        inferred = [title for title in frame if not isinstance(columns[title], pd.Series)]
        return frame.fillna(dict.fromkeys(inferred, np.nan))

    real = pd.DataFrame
    run = aoii.trace("fire-freeze", success=0.5, slots=30)
    monkeypatch.setattr(pd, "DataFrame", as_in_pandas_3)
    assert None in run["observations"] and aoii.to_frame(run).observation.tolist() == run["observations"]
