"""The rows of `compare`, which print as a table."""
from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ._tool import Json

_MOST_ROWS = 60
_SETTINGS = ("scenario", "success", "budget", "pulls", "ageCap", "slots", "seed")


class Rows(list[Json]):
    """A list of dicts. `cost` is the word for what the columns of AoII hold: "AoII", or a scenario's "penalty"."""

    def __init__(self, rows: Iterable[Json] = (), cost: str = "cost") -> None:
        super().__init__(rows)
        self.cost = cost

    def __repr__(self) -> str:
        if (table := self._table()) is None:
            return super().__repr__()
        heading, cells = table
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in cells]
        return "\n".join([heading, *lines])

    def _repr_html_(self) -> str | None:
        if (table := self._table()) is None:
            return None
        heading, (titles, *cells) = table

        def line(tag: str, texts: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

        # The classes stop a notebook from typesetting a name with dollar signs as mathematics.
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><caption>{html.escape(heading)}</caption>'
            f'<thead>{line("th", titles)}</thead><tbody>{"".join(line("td", own) for own in cells)}</tbody></table>'
        )

    def _table(self) -> tuple[str, list[list[str]]] | None:
        """A heading with what all the rows share, and the cells. It is None if the user has changed the rows' keys."""
        if not self:
            return None
        try:
            settings = [key for key in _SETTINGS if any(row.get(key) is not None for row in self)]
            varied = [key for key in settings if any(row[key] != self[0][key] for row in self)]
            shared = [_setting(key, self[0][key]) for key in settings if key not in varied]
            shared = [text for text in shared if text != "scenario"]  # That is the name of one that has none.
            columns = {key: _plain(key) for key in [*varied, "policy", "estimator"]} | self._measures()
            shown = self if len(self) <= _MOST_ROWS else [*self[:_MOST_ROWS // 2], *self[-_MOST_ROWS // 2:]]
            cells = [[printable(cell(row)) for cell in columns.values()] for row in shown]
        except (AttributeError, LookupError, TypeError, ValueError):
            return None
        if len(shown) < len(self):
            cells.insert(_MOST_ROWS // 2, ["..."] * len(columns))
            shared.append(f"{len(self):,} rows")
        if "pulls" in settings and any(row.get("lowerBound") is not None for row in self):
            shared.append("the means are simulated and only the bound is certified")
        return printable(", ".join([*shared, "± is a 95% interval"])), [list(columns), *cells]

    def _measures(self) -> dict[str, Callable[[Json], str]]:
        columns: dict[str, Callable[[Json], str]] = {f"mean {self.cost}": _interval("meanAoii", "ci95")}
        if any(row["meanPrice"] for row in self):
            columns["with price"] = _interval("total", "totalCi95")
        gap = _interval("gapToBest", "gapCi95")
        columns["gap to best"] = lambda row: f"+{gap(row)}" if row["gapToBest"] or row["gapCi95"] else "best"
        if any(row.get("lowerBound") is not None for row in self):
            columns["above bound"] = _above_bound
        if all("wrongShare" in row for row in self):
            columns["wrong"] = lambda row: _share(row["wrongShare"])
        if any(row["idleShare"] for row in self):
            columns["idle"] = lambda row: f"{row['idleShare']:.1%}"
        return columns


def printable(text: str) -> str:
    """Text with its control characters written as escapes."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _setting(key: str, value: Any) -> str:
    if key == "ageCap":
        return "no age cap" if value == "none" else f"age cap {value}"
    return str(value) if key == "scenario" else f"{value:,} slots" if key == "slots" else f"{key} {value}"


def _plain(key: str) -> Callable[[Json], str]:
    return lambda row: f"{row[key]:.6g}" if isinstance(row[key], float) else str(row[key])


def _interval(mean: str, half_width: str) -> Callable[[Json], str]:
    # Four decimals would show nothing of a slow source's mean.
    return lambda row: "{:{form}} ± {:{form}}".format(
        row[mean], row[half_width], form=".2e" if 0 < row["total"] < 0.01 else ".4f"
    )


def _share(share: float) -> str:
    return f"{100 * share:.2g}%" if 0 < share < 0.01 else f"{share:.1%}"


def _above_bound(row: Json) -> str:
    if row.get("lowerBound") is None:
        return ""
    which = " (last-value bound)" if row.get("boundEstimator") == "last-value" else ""
    if row["lowerBound"] <= 0:
        return f"{row['aboveBound']:+.4f} ± {row['totalCi95']:.4f}{which}"
    return f"{row['aboveBound'] / row['lowerBound']:+.1%} ± {row['totalCi95'] / row['lowerBound']:.1%}{which}"
