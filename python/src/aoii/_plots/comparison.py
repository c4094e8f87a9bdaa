"""Draws the rows of `compare`."""
from __future__ import annotations

import math
import numbers
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from .._errors import InputError
from .._tool import Json
from .layout import Layout
from .style import GREY, literal, new_figure, style_of

__tracebackhide__ = True

_AXES = {
    "pulls": "Pulls in a slot",
    "budget": "Budget (share of the slots)",
    "success": "Success probability",
    "scenario": "Scenario",
}
_NEEDED = {"scenario", "success", "policy", "estimator", "total", "totalCi95", "gapToBest", "gapCi95"}
_DASHES = ["-", "--", "-.", ":", (0, (8, 2)), (0, (5, 1, 1, 1, 1, 1))]
_BOUND = "lower bound"

_Lines = dict[tuple[str, ...], list[Json]]
_Legend = tuple[list[Any], list[str]]


def draw(given: Any, x: str | None, gap: bool, ax: Any) -> Any:
    rows = _listed(given)
    if x is not None and (x not in _AXES or any(row.get(x) is None for row in rows)):
        raise InputError(f"x must be one of {', '.join(_AXES)} that every row has, not {x!r}")
    varied = [key for key in (*_AXES, "ageCap") if len({row.get(key) for row in rows}) > 1]
    x = x or next((key for key in varied if key in _AXES and all(row.get(key) is not None for row in rows)), None)
    apart = [key for key in varied if key != x]
    estimators = {row["estimator"] for row in rows} - {"given"}

    # A line is a policy, with whatever else must be said to tell it from the others.
    lines: _Lines = defaultdict(list)
    bounds: _Lines = defaultdict(list)
    for row in rows:
        # A fleet whose sources differ in their success has none.
        details = tuple(_setting(key, row.get(key)) for key in apart if key != "success" or row[key] is not None)
        estimator = [row["estimator"]] if len(estimators) > 1 and row["estimator"] in estimators else []
        lines[(row["policy"], *estimator, *details)].append(row)
        if row.get("lowerBound") is not None and not gap:
            held = ["last-value"] if row.get("boundEstimator") == "last-value" else []
            bounds[(_BOUND, *held, *details)].append(row)
    for line, own in lines.items():
        if len({row[x] if x else None for row in own}) < len(own):
            remedy = "name the scenarios with a dict, or the policies with aoii.Policy"
            raise InputError(f"the rows have {_label(line)} twice at one point; {remedy}")

    cost = getattr(given, "cost", "cost") + (" + price" if any(row.get("meanPrice") for row in rows) else "")
    measure = ("gapToBest", "gapCi95") if gap else ("total", "totalCi95")
    title = f"Gap to the best, in mean {cost}" if gap else f"Mean {cost.replace('cost + price', 'cost')}"
    if x is None:
        ax = ax or new_figure(6.4, 1.3 + 0.36 * len(lines)).add_subplot()
        legend = _ranking(ax, lines, bounds, measure)
        ax.set_xlabel(title)
    else:
        ax = ax or new_figure(7.5, max(4.2, 0.25 * (len(lines) + len(bounds)))).add_subplot()
        legend = _curves(ax, x, lines, bounds, measure)
        ax.set_ylabel(title)
    shared = [_setting(key, rows[0][key]) for key in reversed(_AXES) if key not in (x, *varied) and rows[0].get(key)]
    others = " where none is given" if any(row["estimator"] == "given" for row in rows) else ""
    shared += [f"{estimator} estimator{others}" for estimator in estimators if len(estimators) == 1]
    ax.set_title(", ".join(literal(part) for part in shared if part != "scenario"), fontsize="medium")
    layout = Layout(ax)
    if x is None:
        layout.fit_row_labels()
    layout.finish(*legend, inside=x is None)
    return ax.figure.figure  # The figure of a subfigure is the whole page, and that of a page is itself.


def _listed(given: Any) -> list[Json]:
    """The rows as dicts. A data frame marks a missing bound or budget by NaN."""
    rows = given.to_dict("records") if hasattr(given, "columns") else list(given) if isinstance(given, Iterable) else []
    if not rows or not all(isinstance(row, dict) and _NEEDED <= row.keys() for row in rows):
        raise InputError("plot takes the rows of compare, with all their columns, or a run of trace or replay")
    return [{key: None if isinstance(v, float) and math.isnan(v) else v for key, v in row.items()} for row in rows]


def _ranking(ax: Any, lines: _Lines, bounds: _Lines, measure: tuple[str, str]) -> _Legend:
    """One point: a marker with an error bar for each policy, the best at the top."""
    ranked = sorted(lines, key=lambda line: -float(lines[line][0][measure[0]]))
    for place, line in enumerate(ranked):
        row, (colour, marker) = lines[line][0], style_of(line[0])
        ax.errorbar(row[measure[0]], place, xerr=row[measure[1]], color=colour, marker=marker, markersize=7, capsize=3)
    handles = []
    for dashes, (line, own) in zip(_DASHES, bounds.items()):
        highest = max(row["lowerBound"] for row in own)
        handles.append(ax.axvline(highest, color=GREY, linewidth=4, linestyle=dashes, zorder=0, label=_label(line)))
    ax.set_yticks(range(len(ranked)), [_label(line) for line in ranked])
    ax.set_ylim(-0.6, len(ranked) - 0.4)
    ax.grid(axis="x", linestyle=":")
    return handles, [handle.get_label() for handle in handles]


def _curves(ax: Any, x: str, lines: _Lines, bounds: _Lines, measure: tuple[str, str]) -> _Legend:
    """A sweep: a line for each policy. Scenarios that are named by numbers are placed by those."""
    values = list(dict.fromkeys(row[x] for own in lines.values() for row in own))
    is_numeric = all(isinstance(value, numbers.Real) for value in values)
    place = {value: float(value) if is_numeric else position for position, value in enumerate(values)}
    style = {line: style_of(line[0]) for line in sorted(lines, key=lambda line: line[0])}
    handles, labels = [], []
    for line, own in lines.items():
        own = sorted(own, key=lambda row: place[row[x]])
        # Lines that share a style, such as one policy under two estimators, differ in their dashes and filling.
        variant = [other for other in style if style[other] == style[line]].index(line)
        colour, marker = style[line]
        drawn = ax.errorbar(
            [place[row[x]] for row in own],
            [row[measure[0]] for row in own],
            yerr=[row[measure[1]] for row in own],
            color=colour,
            marker=marker,
            markerfacecolor=["none", colour, colour + "5A"][variant % 3],
            linestyle=_DASHES[variant % len(_DASHES)],
            capsize=3,
            label=_label(line),
        )
        handles.append(drawn[0])
        labels.append(_label(line))
    for variant, (line, own) in enumerate(bounds.items()):
        # A point with no bound leaves a break in the line, which must not suggest one there.
        known = {row[x]: row["lowerBound"] for row in own}
        ordered = sorted(values, key=place.__getitem__)
        handles += ax.plot(
            [place[value] for value in ordered],
            [known.get(value, math.nan) for value in ordered],
            color=GREY,
            linewidth=4,
            linestyle=_DASHES[variant % len(_DASHES)],
            marker="_",
            markersize=14,
            markeredgewidth=4,
            zorder=0,
            label=_label(line),
        )
        labels.append(_label(line))
    if not is_numeric:
        crowded = sum(len(str(value)) for value in values) > 40
        names = [literal(value, longest=24) for value in values]
        ax.set_xticks(range(len(values)), names, rotation=30 if crowded else 0, ha="right" if crowded else "center")
    elif x == "pulls":
        ax.xaxis.get_major_locator().set_params(integer=True)
    ax.set_xlabel(_AXES[x])
    ax.grid(linestyle=":")
    return handles, labels


def _label(line: tuple[str, ...]) -> str:
    return ", ".join(map(literal, line))


def _setting(key: str, value: object) -> str:
    word = "age cap" if key == "ageCap" else key
    if value is None or (key, value) == ("ageCap", "none"):
        return f"no {word}"
    shown = f"{value:.6g}" if isinstance(value, float) else str(value)
    return shown if key == "scenario" and isinstance(value, str) else f"{word} {shown}"
