"""Turns a pandas data frame into a log that the tool can read, and keeps the order of its categories."""
from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import InputError
from ._tool import Json

__tracebackhide__ = True


def with_index_as_columns(log: Any) -> tuple[Any, list[str] | None, str | None]:
    """The frame to write, the column of a Series, and the column that an index of times became."""
    if not hasattr(log, "iloc"):
        raise InputError(f"log must be a pandas data frame or a path, not a {type(log).__name__}")
    frame = log if log.ndim == 2 else log.to_frame("state" if log.name is None else log.name)
    if frame.columns.nlevels > 1:
        raise InputError("the frame's columns have several levels; give each column one name")
    only_column = None if log.ndim == 2 else [str(frame.columns[0])]
    frame = frame.set_axis([str(column) for column in frame.columns], axis="columns")
    times = []
    for level, own_name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        is_time = values.dtype.kind in "mM" or hasattr(values, "to_timestamp")
        if own_name is None and not is_time and frame.index.nlevels == 1 and values.dtype.kind in "iu":
            continue  # These are row numbers.
        column = str(own_name) if own_name is not None else "time" if is_time else "index"
        if own_name is not None and column in frame.columns:
            times += [column] if is_time else []
            continue
        while column in frame.columns:
            column += "_"
        frame = frame.assign(**{column: values})
        times += [column] if is_time else []
    return frame, only_column, times[0] if len(times) == 1 and "," not in times[0] else None


def write(frame: Any, path: Path) -> None:
    """Writes CSV."""
    import pandas

    columns = [_cells(column.reset_index(drop=True)).rename(title) for title, column in frame.items()]
    if not columns:
        raise InputError("the frame has no columns")
    # Quoting all text keeps a value such as "#1" from being read as a comment.
    pandas.concat(columns, axis="columns").to_csv(path, index=False, encoding="utf-8", quoting=csv.QUOTE_NONNUMERIC)


def category_ranks(frame: Any, column: str) -> dict[str, int]:
    """The place of each reading among a column's ordered categories. It is empty for any other column."""
    # The tool finds a column whatever its case, and trims the cells.
    alike = [(title, own) for title, own in frame.items() if title.strip().casefold() == column.strip().casefold()]
    dtype = next((own.dtype for title, own in alike if title == column or len(alike) == 1), None)
    if not getattr(dtype, "ordered", False):
        return {}
    return {str(cell).strip(): place for place, cell in enumerate(_category_cells(dtype))}


def reordered(scenario: Json, ranks: list[dict[str, int]]) -> Json:
    """A fitted scenario, with its states sorted by the ranks of each sensor's readings in turn.

    The tool sorted them in the same way, by its own order of the readings. That stays where there are no ranks.
    """
    if not any(ranks):
        return scenario
    readings = list(zip(*(sensor["reads"] for sensor in scenario["sensors"])))
    first: dict[tuple[str, ...], int] = {}
    keys = [
        [(rank.get(own[k], len(rank)), first.setdefault(own[:k + 1], state)) for k, rank in enumerate(ranks)]
        for state, own in enumerate(readings)
    ]
    order = sorted(range(len(keys)), key=keys.__getitem__)

    def arranged(items: list[Any]) -> list[Any]:
        return [items[state] for state in order]

    return scenario | {
        "states": arranged(scenario["states"]),
        "transitions": [row if isinstance(row, dict) else arranged(row) for row in arranged(scenario["transitions"])],
        "sensors": [sensor | {"reads": arranged(sensor["reads"])} for sensor in scenario["sensors"]],
    }


def _cells(column: Any) -> Any:
    """A column as it is to be written. Periods become their first moments, and durations become times since 1970."""
    import pandas

    if isinstance(column.dtype, pandas.CategoricalDtype):
        return _category_cells(column.dtype).reindex(column.cat.codes).reset_index(drop=True)  # -1 is missing.
    if isinstance(column.dtype, pandas.PeriodDtype):
        return column.dt.to_timestamp()
    column = _in_numpy(column)
    if column.dtype.kind == "m":
        return column + pandas.Timestamp(0)
    if column.dtype.kind == "f" and (column.dropna() % 1 == 0).all() and not (column.abs() > 2**53).any():
        return column.astype("Int64")  # pandas holds whole numbers as floats if one is missing.
    if column.dtype.kind == "f" and column.dtype.itemsize < 8:
        return column.astype(str).where(column.notna())  # Widened, 0.7 would fall below an edge at 0.7.
    if pandas.api.types.infer_dtype(column) == "boolean":
        return column.astype(object).map({True: "true", False: "false"})  # These are the labels' names.
    return column


def _category_cells(dtype: Any) -> Any:
    import pandas

    cells = _cells(pandas.Series(dtype.categories))
    # As objects, whole numbers stay whole beside a missing value.
    return cells.astype(object) if cells.dtype.kind in "iu" else cells


def _in_numpy(column: Any) -> Any:
    """A sparse, nullable or Arrow column as a plain one. Each of those lacks some operation, such as % in Arrow."""
    import pandas

    dtype = column.dtype
    if isinstance(dtype, (np.dtype, pandas.DatetimeTZDtype)):
        return column
    if isinstance(dtype, pandas.SparseDtype):
        # Left to itself, pandas would widen singles to make room for a fill value of NaN.
        return pandas.Series(np.asarray(column.array, dtype.subtype if dtype.kind == "f" else None))
    items = pandas.Series(np.where(column.isna(), None, column.to_numpy(dtype=object)), dtype=object)
    if dtype.kind == "f":
        return items.astype(getattr(dtype, "numpy_dtype", float))
    return pandas.to_timedelta(items) if dtype.kind == "m" else items
