"""Fits a plot's labels and legend into the room that its axes have, which may be one column of a paper."""
from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Bbox, ScaledTranslation

from .._messages import warn

_SMALLEST_POINTS = 5.0
_LARGEST_POINTS_BELOW = 8.0  # Below the axes, every line of a legend costs the plot some height.
_NARROWEST_INCHES = 2.5  # A legend goes beside the axes only if it leaves them this wide.
_TEXT_SHARE = 0.45  # The most of the room that a legend below the axes, or the names beside them, may take.
_SHORT_NAME = 18  # A name of up to this many characters is never broken.
_SLACK = 1.1  # Text is measured in whole pixels, and so may come out larger at another resolution.
_BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "handlelength": 3.5}
_BELOW: dict[str, Any] = {
    "loc": "upper right",
    "bbox_to_anchor": (1, 0),
    "handlelength": 2.5,
    "columnspacing": 1,
    "labelspacing": 0.3,
    "borderaxespad": 0,
    "borderpad": 0,
}
# One printed character of what `literal` gives. A line must not break inside it.
_CHARACTER = r"(?:\\symbol\{\d+\}|\\\$|(?!\\symbol\{|\\\$).)"


class Layout:
    """Makes room by shrinking the axes, as a colour bar does, so it needs no layout engine. Lengths are in pixels."""

    def __init__(self, ax: Any) -> None:
        self._ax, self._page = ax, ax.figure.figure
        self._renderer = RendererAgg(1, 1, self._page.dpi)  # It only measures text.
        self._gap = 0.04 * self._page.dpi
        if ax.get_legend():
            ax.get_legend().remove()
        self._room = self._find_room()

    def fit_row_labels(self) -> None:
        """Wraps and shrinks the names on the vertical axis, until they neither crowd the plot nor overlap."""
        ax = self._ax
        ticks, names = ax.get_yticks(), [label.get_text() for label in ax.get_yticklabels()]
        for size in _sizes(ax.get_yticklabels()[0].get_fontsize()):
            wrapped = [self._wrapped(name, size, _TEXT_SHARE * self._room.width) for name in names]
            ax.set_yticks(ticks, wrapped, fontsize=size)
            if self._pixels(size) * max(name.count("\n") + 1 for name in wrapped) <= ax.bbox.height / len(names):
                return
        _warn_of_crowding()

    def finish(self, handles: Sequence[Any], labels: Sequence[str], inside: bool) -> None:
        """Adds the legend, if it has any entry, and brings all the text within the room."""
        ax = self._ax
        self._shrink()
        # A title is centred on the axes, so it may pass each end of them by the narrower margin.
        margin = max(0, min(ax.bbox.x0 - self._room.x0, self._room.x1 - ax.bbox.x1))
        for text in (ax.title, ax.xaxis.label):
            text.set_text(self._wrapped(text.get_text(), text.get_fontsize(), ax.bbox.width + 2 * margin))
        self._shrink()
        if handles and not (inside and self._legend_inside(handles, labels)):
            self._legend_outside(handles, labels)
        label = ax.yaxis.label
        margin = max(0, self._room.y1 - ax.bbox.y1)
        label.set_text(self._wrapped(label.get_text(), label.get_fontsize(), ax.bbox.height + 2 * margin))
        self._shrink()

    def _find_room(self) -> Any:
        """The whole figure or subfigure. Axes with neighbours get only what they cover already, short of those."""
        ax, parent = self._ax, self._ax.figure
        whole, others = parent.bbox.padded(-self._gap), [other.bbox for other in parent.axes if other is not ax]
        cell = ax.get_subplotspec() if hasattr(ax, "get_subplotspec") else None
        if not others and not parent.subfigs and cell and cell.get_geometry()[:2] == (1, 1):
            return whole
        room = Bbox.intersection(whole, self._covered()) or self._covered()
        level = [box for box in others if box.y0 < ax.bbox.y1 and ax.bbox.y0 < box.y1]
        left = [box.x1 + self._gap for box in level if box.x1 <= ax.bbox.x0]
        return Bbox.from_extents(max([room.x0, *left]), room.y0, room.x1, room.y1)

    def _legend_inside(self, handles: Sequence[Any], labels: Sequence[str]) -> bool:
        box = self._legend(handles, labels, loc="upper right")
        return bool(box.width <= 0.5 * self._ax.bbox.width and box.height <= 0.5 * self._ax.bbox.height)

    def _legend_outside(self, handles: Sequence[Any], labels: Sequence[str]) -> None:
        """Puts it beside the axes or else below them, in the largest type that fits."""
        ax, room = self._ax, self._room
        spare = room.x1 - ax.bbox.x0 - max(_NARROWEST_INCHES * self._page.dpi, 0.4 * room.width)
        # The legend hangs from the axes at a fixed distance, so that it follows them if a layout engine moves them.
        depth = ax.bbox.y0 - self._covered().y0 + self._gap
        under = ax.transAxes + ScaledTranslation(0, -depth / self._page.dpi, self._page.dpi_scale_trans)
        width = (ax.bbox.x1 - room.x0) / _SLACK
        usual = FontProperties(size=matplotlib.rcParams["legend.fontsize"]).get_size_in_points()
        for size in _sizes(usual):
            scale = {"fontsize": size, "markerscale": size / usual * matplotlib.rcParams["legend.markerscale"]}
            box = self._legend(handles, labels, **_BESIDE, **scale)
            if _SLACK * box.width <= spare and _SLACK * box.height <= box.y1 - room.y0:
                self._shrink(Bbox.from_bounds(box.x0, box.y0, _SLACK * box.width, box.height))
                return
            if size > _LARGEST_POINTS_BELOW:
                continue
            box = self._legend_in_columns(handles, labels, width, _BELOW | scale | {"bbox_transform": under})
            if box.width <= width and box.height <= _TEXT_SHARE * room.height:
                break
        else:
            _warn_of_crowding()
        self._shrink(Bbox.from_extents(box.x0, box.y1 - _SLACK * box.height, box.x1, box.y1))

    def _legend_in_columns(self, handles: Sequence[Any], labels: Sequence[str], width: float, options: Any) -> Any:
        """Of the legends that are no wider than `width`, adds the least tall."""
        size, tried = options["fontsize"], []
        for columns in range(1, min(len(labels), 4) + 1):
            # An entry's line and the spaces around it take 4.5 ems.
            wrapped = [self._wrapped(label, size, width / columns - 4.5 * self._pixels(size)) for label in labels]
            box = self._legend(handles, wrapped, ncol=columns, **options)
            tried.append((max(box.width, width), box.height, columns, wrapped))
        *_, columns, wrapped = min(tried)
        return self._legend(handles, wrapped, ncol=columns, **options)

    def _legend(self, handles: Sequence[Any], labels: Sequence[str], **options: Any) -> Any:
        return self._ax.legend(handles, labels, frameon=False, **options).get_window_extent(self._renderer)

    def _shrink(self, *attached: Any) -> None:
        """Draws in the sides of the axes, until their labels and the attached boxes are within the room."""
        ax, room = self._ax, self._room
        covered, box = Bbox.union([self._covered(), *attached]), ax.bbox
        left, bottom = max(0, room.x0 - covered.x0), max(0, room.y0 - covered.y0)
        right, top = max(0, covered.x1 - room.x1), max(0, covered.y1 - room.y1)
        if left + right > 0.9 * box.width or bottom + top > 0.9 * box.height:
            _warn_of_crowding()
        elif left + right + bottom + top > 0.5:
            shrunk = Bbox.from_extents(box.x0 + left, box.y0 + bottom, box.x1 - right, box.y1 - top)
            was_in_layout = ax.get_in_layout()
            ax.set_position(shrunk.transformed(ax.figure.transSubfigure.inverted()))
            ax.set_in_layout(was_in_layout)  # Setting a position takes the axes away from any layout engine.

    def _covered(self) -> Any:
        """The box around the axes and their labels. It leaves out the lengths of the titles, which can wrap."""
        return self._ax.get_tightbbox(self._renderer, bbox_extra_artists=[], for_layout_only=True)

    def _wrapped(self, text: str, size: float, width: float) -> str:
        """Text broken into lines no wider than `width`, at spaces and punctuation where it can be."""
        lines, most = [text], len(text)
        while most > _SHORT_NAME and (widest := max(self._width(line, size) for line in lines)) > width:
            most = max(_SHORT_NAME, min(most - 1, int(max(map(len, lines)) * width / widest)))
            pieces = re.findall(f"{_CHARACTER}{{1,{most}}}(?: |$|(?<=[-_,(]))|{_CHARACTER}{{1,{most}}}", text)
            lines = [piece.rstrip() for piece in pieces]
        return "\n".join(lines)

    def _width(self, line: str, size: float) -> float:
        font = FontProperties(size=size)
        return float(self._renderer.get_text_width_height_descent(line, font, ismath=False)[0])

    def _pixels(self, points: float) -> float:
        return float(points * self._page.dpi / 72)


def _sizes(points: float) -> Iterator[float]:
    """Sizes of type, from this one down to the smallest that can be read."""
    while points > _SMALLEST_POINTS:
        yield points
        points -= 1
    yield min(points + 1, _SMALLEST_POINTS)


def _warn_of_crowding() -> None:
    warn("the policies' names do not fit these axes; make the figure larger, or draw fewer rows or shorter names")
