"""Tests of `plot`, and of how rows print."""
from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

import matplotlib
import numpy as np
import pandas as pd
import pytest
from filters import READS, P
from matplotlib import pyplot

import aoii

MACHINE = aoii.Scenario(P, READS, success=0.8)
ODD = "_a $x_1$ <b>"
GAP = ("gapToBest", "gapCi95")


@pytest.fixture(autouse=True)
def close_figures() -> Iterator[None]:
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def rows() -> list[dict[str, Any]]:
    policies: list[Any] = [aoii.Policy(lambda _: 0, name=ODD), "mpc:1", "controller"]
    return aoii.compare(MACHINE, policy=policies, success=[1, 0.9], age_cap="none", slots=2000)


def test_a_sweep_is_drawn_with_its_intervals_and_its_bound(rows: list[dict[str, Any]]) -> None:
    for given, gap, (mean, half) in [(rows, False, ("total", "totalCi95")), (pd.DataFrame(rows), True, GAP)]:
        [ax] = aoii.plot(given, gap=gap).axes
        line, _, (bars,) = ax.containers[1]
        own = [rows[4], rows[1]]
        assert line.get_xydata().astype(float).tolist() == [[row["success"], row[mean]] for row in own]
        assert np.allclose([np.ptp(bar[:, 1]) for bar in bars.get_segments()], [2 * row[half] for row in own])
        bounds = [list(one.get_ydata()) for one in ax.lines if one.get_label() == "lower bound"]
        assert bounds == ([] if gap else [[row["lowerBound"] for row in own]])


def test_one_point_is_ranked(rows: list[dict[str, Any]]) -> None:
    ax = pyplot.figure().add_subplot()
    assert aoii.plot(rows[1:3], ax=ax) is ax.figure
    worst_first = sorted(rows[1:3], key=lambda row: -float(row["total"]))
    assert [label.get_text() for label in ax.get_yticklabels()] == [row["policy"] for row in worst_first]
    assert [float(bar[0].get_xdata()[0]) for bar in ax.containers] == [row["total"] for row in worst_first]


def test_scenarios_named_by_numbers_are_placed_by_them() -> None:
    scenarios = {price: MACHINE.replace(price=price) for price in (2, 0.5)}
    rows = aoii.compare(scenarios, policy="mpc:1", estimator=["map", "age-aware"], slots=200)
    [ax] = aoii.plot(rows).axes
    assert [row["scenario"] for row in rows] == [2, 2, 0.5, 0.5] and ax.get_ylabel() == "Mean AoII + price"
    assert [list(bar[0].get_xdata()) for bar in ax.containers] == [[0.5, 2]] * 2
    assert [text.get_text() for text in ax.get_legend().texts] == ["mpc:1, map", "mpc:1, age-aware"]


def test_names_stay_text(rows: list[dict[str, Any]], tmp_path: Path) -> None:
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        aoii.plot(rows, save=tmp_path / "plot.svg")
    escaped = "_a $x_1$ &lt;b&gt;"
    assert escaped in (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert escaped in getattr(rows, "_repr_html_")()


def test_a_run_is_drawn_and_saved_for_a_paper(tmp_path: Path) -> None:
    run = aoii.trace("fire-freeze", budget=0.5, policy="round-robin", slots=100)
    _, pulls, ages = aoii.plot(run, slots=40, save=tmp_path / "run.pdf").axes
    assert np.array_equal(ages.lines[0].get_ydata(), run["expected_aoii"][:40])
    arrived = [slot + 1 for slot in range(40) if run["observations"][slot] is not None]
    assert list(pulls.lines[0].get_xdata()) == arrived and len(pulls.lines[1].get_xdata()) == 20 - len(arrived)
    pdf = (tmp_path / "run.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"Type3" not in pdf and len(list(tmp_path.iterdir())) == 1


def test_what_cannot_be_drawn_is_refused(rows: list[dict[str, Any]], monkeypatch: pytest.MonkeyPatch) -> None:
    cases: list[tuple[Any, dict[str, Any], str]] = [
        (rows + rows, {}, "twice"),
        ([], {}, "rows of compare"),
        (rows, {"x": "budget"}, "x must be"),
        (rows, {"save": "plot.docx"}, "extension"),
        (rows, {"save": "no/such/folder.pdf"}, "cannot be written"),
    ]
    for given, options, complaint in cases:
        with pytest.raises(aoii.InputError, match=complaint):
            aoii.plot(given, **options)
    monkeypatch.setitem(cast(Any, sys.modules), "matplotlib", None)
    with pytest.raises(aoii.Error, match="needs matplotlib"):
        aoii.plot(rows)


def test_rows_print_as_a_table(rows: list[dict[str, Any]]) -> None:
    heading, titles, *lines = repr(rows).splitlines()
    assert "no age cap, 2,000 slots" in heading and titles.startswith("success  policy") and len(lines) == 6
    assert f"{rows[1]['meanAoii']:.4f} ± {rows[1]['ci95']:.4f}" in lines[1]
    assert f"{rows[1]['total'] / rows[1]['lowerBound'] - 1:+.1%}" in lines[1]
