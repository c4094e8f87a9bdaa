"""What the plots share: the figure, each policy's colour and marker, and the handling of users' text."""
from __future__ import annotations

import functools
import re
from typing import Any

import matplotlib
from matplotlib import pyplot
from matplotlib.figure import Figure

from .._rows import printable

GREY, ORANGE, BLUE, VERMILION = "#B8B8B8", "#E69F00", "#0072B2", "#D55E00"

# The colours and markers are those of the tool's PolicyStyle.cs. A test compares the figures that the two draw.
_BUILT_IN = {
    "random": ("#000000", "o"),
    "round-robin": (ORANGE, "s"),
    "erasure-aware": ("#009E73", "^"),
    "mpc:1": (BLUE, "D"),
    "mpc:2": (VERMILION, "v"),
    "mpc:3": ("#CC79A7", ">"),
    "mpc:4": ("#332288", "<"),
    "rl-mpc:1": ("#56B4E9", "X"),
    "controller": ("#882255", "*"),
    "gain-index": ("#882255", "*"),
    "controller:last-value": ("#44AA99", "*"),
    "gain-index:last-value": ("#44AA99", "*"),
    "oldest": ("#009E73", "^"),
    "greedy": ("#CC79A7", ">"),
    "whittle": ("#56B4E9", "X"),
}
_SPARE_COLOURS = ["#8856D8", "#999933", "#8C510A", "#EE3377", "#115522", "#00A5B5", "#707070"]
_SPARE_MARKERS = ["s", "^", "o", "D", "v", "X", ">", "*", "<"]
_DEEPEST = 16  # The tool's limit on a look-ahead.


class Plot(Figure):  # type: ignore[misc]
    """A notebook shows a cell's value, and then every open figure. This closes itself, so as not to be shown twice."""

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        if "inline" in matplotlib.get_backend():
            pyplot.close(self)
        return {}


def new_figure(width: float, height: float) -> Any:
    return pyplot.figure(figsize=(width, height), constrained_layout=True, FigureClass=Plot)


def style_of(policy: str) -> tuple[str, str]:
    """A policy's colour and marker. They depend on its name alone, so it looks the same on every figure."""
    if policy in _BUILT_IN:
        return _BUILT_IN[policy]
    if (found := re.fullmatch("(rl-)?mpc:([1-9][0-9]?)", policy)) and (depth := int(found[2])) <= _DEEPEST:
        number = depth - 2 if found[1] else _DEEPEST + depth
    else:
        # The tool hashes the name's UTF-16 code units. The first unit here is the byte-order mark.
        units = memoryview((policy.removeprefix("fixed:") or policy).encode("utf-16", "surrogatepass")).cast("H")[1:]
        number = functools.reduce(lambda hashed, unit: (31 * hashed + unit) % 65_521, units, 0)
    return _SPARE_COLOURS[number % len(_SPARE_COLOURS)], _SPARE_MARKERS[number % len(_SPARE_MARKERS)]


def literal(label: object, longest: int = 60) -> str:
    """Text that matplotlib draws as it is. It would typeset $...$, and leave a label such as _x out of a legend."""
    text = printable(str(label))
    if len(text) > longest:
        text = f"{text[:longest // 2]}…{text[-longest // 2:]}"
    if matplotlib.rcParams["text.usetex"]:
        return "".join(rf"\symbol{{{ord(letter)}}}" if letter in "\\{}$&#^_%~" else letter for letter in text)
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")
