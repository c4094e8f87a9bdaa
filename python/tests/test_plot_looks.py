"""Tests that a plot fits its page, and has the tool's own colours and markers."""
from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import colors, pyplot
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Bbox

import aoii


@pytest.fixture(scope="module")
def rows() -> Iterator[list[dict[str, Any]]]:
    compared = aoii.compare("fire-freeze", policy="mpc:1", success=[1, 0.9], slots=2000)
    yield [row | {"lowerBound": 0.4} for row in compared]
    pyplot.close("all")


def renamed(rows: list[dict[str, Any]], names: list[str]) -> list[dict[str, Any]]:
    return [row | {"policy": name} for name in names for row in rows]


def assert_fits(ax: Any, names: list[str], dpi: int) -> None:
    """Every name is there, and the axes, the legend and all the labels are on the figure and clear of each other."""
    page = ax.figure.figure
    page.set_dpi(dpi)
    page.canvas.draw()
    renderer, legend = page.canvas.get_renderer(), ax.get_legend()
    written = ["".join(text.get_text().replace("\\", "").split()) for text in [*legend.texts, *ax.get_yticklabels()]]
    assert {"".join(name.split()) for name in names} <= set(written)
    drawn = ax.get_tightbbox(renderer)
    assert np.allclose(Bbox.union([drawn, ax.figure.bbox]).extents, ax.figure.bbox.extents, rtol=0, atol=1)
    assert not legend.get_window_extent(renderer).overlaps(ax.xaxis.get_tightbbox(renderer))
    assert ax.bbox.width > 1.2 * dpi and ax.bbox.height > 0.6 * dpi


FEW = ["round-robin", "erasure-aware", "mpc:2"]
MANY = [*FEW, "threshold(level=0.35, patience=12, hysteresis=0.05)", "costs$" * 9, *(f"agent {k}" for k in range(7))]


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("names, points", [(FEW, 2), (MANY, 2), (MANY, 1)])
def test_it_fits_one_column_of_a_paper(rows: Any, names: list[str], points: int, constrained: bool) -> None:
    ax = pyplot.figure(figsize=(3.5, 3), constrained_layout=constrained).add_subplot()
    aoii.plot(renamed(rows[:points], names), ax=ax)
    for dpi in (100, 130, 300):
        assert_fits(ax, names, dpi)


@pytest.mark.parametrize("constrained", [False, True])
def test_it_draws_on_a_subfigure_and_saves_the_page(rows: Any, constrained: bool, tmp_path: Path) -> None:
    page = pyplot.figure(figsize=(7, 3.2), constrained_layout=constrained)
    left, right = (part.add_subplot() for part in page.subfigures(1, 2))
    assert aoii.plot(renamed(rows, FEW), ax=left) is page
    aoii.plot(renamed(rows, MANY), ax=right, save=tmp_path / "both.png")
    assert pyplot.imread(tmp_path / "both.png").shape[:2] == (320, 700)
    assert_fits(left, FEW, 100)
    assert_fits(right, MANY, 100)


def test_names_that_cannot_fit_get_a_warning(rows: list[dict[str, Any]]) -> None:
    with pytest.warns(aoii.ToolWarning, match="do not fit") as caught:
        aoii.plot(renamed(rows, MANY), ax=pyplot.figure(figsize=(2, 1.5)).add_subplot())
    assert caught[0].filename == __file__


def outline(corners: Any) -> list[Any]:
    """What tells a marker's shape from the others, whichever library drew it."""
    corners = np.unique(np.round(corners, 4), axis=0)
    if len(corners) == 3:  # This gives the axis along which a triangle points, and its sense.
        axis = int(len(set(corners[:, 0])) == 3)
        return [axis, int(np.sign(corners[:, axis].mean() - np.median(corners[:, axis])))]
    if len(corners) == 4:
        return [4, len(set(corners[:, 0]))]  # A square has its corners on two verticals, and a diamond on three.
    return [{8: "cross", 12: "cross", 10: "star"}.get(len(corners), "circle")]


def styles_in_svg(path: Path) -> list[Any]:
    """The colour, the marker and whether the line is dashed, for each entry of the tool's legend."""
    groups = ElementTree.parse(path).iterfind(".//{*}g")
    legend = [group for group in groups if group.find("{*}polyline") is not None][-1]
    shapes = [shape for shape in legend if not shape.tag.endswith("text")]
    styles = []
    for line, marker in zip(shapes[0::2], shapes[1::2]):
        [stroke] = re.findall("stroke:([^;]+)", line.attrib["style"])
        colour = colors.to_hex([int(part) / 255 for part in re.findall(r"\d+", stroke)] or stroke)
        corners = np.array(re.findall(r"[\d.]+", marker.get("points", "")), float).reshape(-1, 2) * [1, -1]
        styles.append((colour, outline(corners), "dasharray" in line.attrib["style"]))
    return styles


@pytest.mark.filterwarnings("ignore:Glyph", "ignore::aoii.ToolWarning")
@pytest.mark.parametrize("is_fleet", [False, True])
def test_each_policy_looks_as_it_does_in_the_tools_plot(is_fleet: bool, tmp_path: Path) -> None:
    door = aoii.Scenario([[0.9, 0.1], [0.2, 0.8]], {"é 🚪": [0, 1]}, delay=0)
    options: dict[str, Any] = {"success": [0.5, 1], "slots": 4, "replications": 2, "quiet": True}
    if is_fleet:
        policies: list[Any] = ["oldest", "greedy", "whittle", "gain-index"]
        rows = aoii.compare(aoii.Fleet([door, door], 1), policy=policies, plot=tmp_path / "tool.svg", **options)
    else:
        # Nine names in a row take every spare colour and marker, and some then clash with others.
        own = [f"mine {k}" for k in range(9)] + ["α🙂", "mpc:17", "rl-mpc:1", "rl-mpc:2", "rl-mpc:16"]
        policies = ["random", "round-robin", "erasure-aware", "controller", "fixed:é 🚪"]
        policies += [f"mpc:{depth}" for depth in range(1, 7)] + [aoii.Policy(lambda _: "é 🚪", name=n) for n in own]
        rows = aoii.compare(door, policy=policies, plot=tmp_path / "tool.svg", **options)
    drawn = [
        (colors.to_hex(line.get_color()), outline(corners_of(line.get_marker())), line.get_linestyle() != "-")
        for line, *_ in aoii.plot(rows).axes[0].containers
    ]
    assert len(drawn) == len(policies) and drawn == styles_in_svg(tmp_path / "tool.svg")


def corners_of(marker: str) -> Any:
    style = MarkerStyle(marker)
    return style.get_path().transformed(style.get_transform()).vertices
