"""Draws one run in three panels: the state and the estimate, the pulls, and the age."""
from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from .._errors import InputError
from .._labels import Label
from .style import BLUE, GREY, ORANGE, VERMILION, literal, new_figure

__tracebackhide__ = True


def draw(run: Mapping[str, Any], most: int) -> Any:
    if not {"scenario", "sensors", "observations", "estimates", "expected_aoii"} <= run.keys():
        raise InputError("plot takes a run of trace or replay, or the rows of compare in a list")
    if not isinstance(most, (int, np.integer)) or most < 1:
        raise InputError(f"slots must be a whole number from 1 up, not {most!r}")
    scenario, length = run["scenario"], len(run["sensors"])
    slots = np.arange(1, min(most, length) + 1)
    shown = {key: list(run[key][:most]) for key in run.keys() & {"states", "estimates", "sensors", "observations"}}
    figure = new_figure(9, 5.5)
    states, pulls, ages = figure.subplots(3, sharex=True, gridspec_kw={"height_ratios": [3, 1, 2]})

    row = _rows(states, scenario.states, [*shown.get("states", []), *shown["estimates"]], most_labels=16)
    for key, label, colour, width in [("states", "true state", GREY, 6), ("estimates", "estimate", BLUE, 1.5)]:
        if key in shown:
            heights = [row[one] for one in shown[key]]
            states.step(slots, heights, where="mid", color=colour, linewidth=width, label=label)

    row = _rows(pulls, list(scenario.sensors), shown["sensors"], most_labels=5)
    for erased, label, colour, marker in [(False, "reading arrived", "black", "."), (True, "erased", VERMILION, "x")]:
        marks = [
            (slot, row[sensor])
            for slot, sensor, observation in zip(slots, shown["sensors"], shown["observations"])
            if sensor in row and (observation is None) == erased
        ]
        pulls.plot(*np.reshape(marks, (-1, 2)).T, marker, color=colour, markersize=4, label=label)

    # With a penalty, the expected cost is not in slots, so it does not share an axis with the age.
    is_plain = scenario.age_penalty is None and scenario.weights is None
    if "ages" in run:
        ages.fill_between(slots, run["ages"][:most], step="mid", color=ORANGE, alpha=0.5, label="AoII")
    if is_plain or "ages" not in run:
        label = "expected AoII" if is_plain else "expected penalty"
        ages.step(slots, run["expected_aoii"][:most], where="mid", color="black", linewidth=1, label=label)
    ages.set(xlabel="Slot", ylabel="Age in slots" if is_plain or "ages" in run else "Penalty", ylim=(0, None))
    ages.xaxis.set_major_locator(MaxNLocator(integer=True))

    title = [literal(run["policy"])] if "policy" in run else []
    title += [f"the first {most:,} of {length:,} slots"] if most < length else []
    states.set_title(", ".join(title), fontsize="medium")
    for panel in (states, pulls, ages):
        panel.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, borderaxespad=0)
    return figure


def _rows(panel: Any, known: Sequence[Label], seen: Sequence[Label], most_labels: int) -> dict[Label, int]:
    """Gives each label that occurs a row of the panel, from the top down. If there are many, not all are named."""
    occurring = set(seen)
    names = [label for label in known if label in occurring]
    every = -(-len(names) // most_labels) or 1
    panel.set_yticks(range(0, len(names), every), [literal(one, longest=24) for one in names[::every]])
    panel.set_ylim(max(len(names), 1) - 0.4, -0.6)
    panel.grid(axis="y", linestyle=":")
    return {label: place for place, label in enumerate(names)}
