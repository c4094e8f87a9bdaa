"""What the plots share: the figure, each policy's colour and marker, and the handling of users' text."""
from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib import pyplot
from matplotlib.figure import Figure

from .._rows import printable

GREY, ORANGE, BLUE, VERMILION = "#B8B8B8", "#E69F00", "#0072B2", "#D55E00"

# These are the colours and markers of the tool's own plots.
_BUILT_IN = {
    "random": ("black", "o"),
    "round-robin": (ORANGE, "s"),
    "erasure-aware": ("#009E73", "^"),
    "mpc:1": (BLUE, "D"),
    "mpc:2": (VERMILION, "v"),
    "mpc:3": ("#CC79A7", ">"),
    "mpc:4": ("#332288", "<"),
    "rl-mpc:1": ("#56B4E9", "X"),
    "controller": ("#882255", "*"),
    "gain-index": ("#882255", "*"),
    "oldest": ("#009E73", "^"),
    "greedy": ("#CC79A7", ">"),
    "whittle": ("#56B4E9", "X"),
}
_SPARE_COLOURS = ["#8856D8", "#00A5B5", "#999933", "#8C510A", "#EE3377", "#115522", "#707070"]
_SPARE_MARKERS = ["P", "h", "p", "d", "o", "s"]


class Plot(Figure):  # type: ignore[misc]
    """A notebook shows a cell's value, and then every open figure. This closes itself, so as not to be shown twice."""

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        if "inline" in matplotlib.get_backend():
            pyplot.close(self)
        return {}


def new_figure(width: float, height: float) -> Any:
    return pyplot.figure(figsize=(width, height), constrained_layout=True, FigureClass=Plot)


def styles(policies: Iterable[str]) -> dict[str, tuple[str, str]]:
    """Each policy's colour and marker. Those that are not built in take the spare ones in turn."""
    spare = zip(itertools.cycle(_SPARE_COLOURS), itertools.cycle(_SPARE_MARKERS))
    return {policy: _BUILT_IN.get(policy) or next(spare) for policy in dict.fromkeys(policies)}


def literal(label: object, longest: int = 60) -> str:
    """Text that matplotlib draws as it is. It would typeset $...$, and leave a label such as _x out of a legend."""
    text = printable(str(label))
    if len(text) > longest:
        text = f"{text[:longest // 2]}…{text[-longest // 2:]}"
    if matplotlib.rcParams["text.usetex"]:
        return "".join(rf"\symbol{{{ord(letter)}}}" if letter in "\\{}$&#^_%~" else letter for letter in text)
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")
