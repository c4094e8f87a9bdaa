"""`fit`, which estimates a scenario from a log."""
from __future__ import annotations

import csv
import datetime
import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from . import _tool
from ._errors import InputError
from ._fleet import Fleet
from ._labels import name
from ._messages import Messages
from ._scenario import Scenario

__tracebackhide__ = True

_FRAME = "the frame"


def fit(
    log: Any,
    sensors: Iterable[Any] | Mapping[Any, Iterable[Any] | None] | None = None,
    *,
    success: float | None = None,
    smoothing: float | None = None,
    time: Any = None,
    time_format: str | None = None,
    dates: Literal["day-first", "month-first", "year-first"] | None = None,
    group: Any = None,
    slot: str | float | datetime.timedelta | None = None,
    entity: Any = None,
    value: Any = None,
    missing: Any = None,
    sparse: bool = False,
    header: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
    quiet: bool = False,
    fleet: bool = False,
    pulls: int | None = None,
) -> Any:
    """Estimates a scenario from a log, which is a pandas data frame or Series, or the path of a file.

        fit(frame, sensors=["mode"])
        fit("log.csv", sensors={"mode": None, "temperature": [40, 70]})

    `sensors` names the columns that the sensors read. In a dict, a list of edges sorts a column's numbers into bins.
    A frame's index counts as a column if it has a name, or holds times. The other arguments are the options of
    `aoii fit`. Read its warnings, as they say where the log may have been misread.

    It returns a `Scenario`, or with `fleet=True` a `Fleet` that has a source for each `group`.
    """
    is_path = isinstance(log, (str, os.PathLike))
    if not is_path:
        if not header or sheet or encoding:
            raise InputError("header, sheet and encoding are for a file, not a data frame")
        log, only_column, time_index = _with_index_as_columns(log)
        sensors = only_column if sensors is None else sensors
        time = time_index if time is None else time
    options = _tool.flags(
        sensor=None if sensors is None else _described(sensors),
        success=success,
        smoothing=smoothing,
        time=None if time is None else ",".join(map(str, _tool.one_or_many(time))),
        time_format=time_format,
        dates=dates,
        group=None if group is None else list(map(str, _tool.one_or_many(group))),
        slot=f"{name(slot.total_seconds())}s" if isinstance(slot, datetime.timedelta) else slot,
        entity=None if entity is None else str(entity),
        value=None if value is None else str(value),
        missing=None if missing is None else list(map(str, _tool.one_or_many(missing))),
        sparse=sparse,
        no_header=not header,
        sheet=sheet,
        encoding=encoding,
        fleet=fleet,
        pulls=pulls,
    )
    with _tool.scratch() as folder:
        if is_path:
            result = _tool.run(folder, "fit", [*options, _tool.path_argument(log)], Messages(quiet))
        else:
            _write(log, folder / _FRAME)
            try:
                result = _tool.run(folder, "fit", [*options, str(folder / _FRAME)], _FrameMessages(quiet))
            except InputError as error:
                raise InputError(_by_row(str(error))) from None
        document = json.loads(result.read_bytes())
    return Fleet._from_document(document) if fleet else Scenario._from_document(document)


def _described(sensors: Any) -> list[str]:
    """The sensors as the tool takes them: COLUMN or COLUMN:edge,edge."""
    binned = sensors if isinstance(sensors, Mapping) else dict.fromkeys(_tool.one_or_many(sensors))
    described = []
    for column, edges in binned.items():
        if edges is not None and (isinstance(edges, str) or not isinstance(edges, Iterable)):
            raise InputError(f"sensors[{column!r}] must be a list of the edges between bins, or None, not {edges!r}")
        listed = "" if edges is None else ",".join(map(str, edges))
        described.append(f"{column}:{listed}" if listed else str(column))
    return described


def _with_index_as_columns(log: Any) -> tuple[Any, list[str] | None, str | None]:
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


def _write(frame: Any, path: Path) -> None:
    """Writes CSV. Periods become their first moments, and durations become times since 1970."""
    import pandas

    columns = []
    for _, column in frame.items():
        if isinstance(column.dtype, pandas.PeriodDtype):
            column = column.dt.to_timestamp()
        elif column.dtype.kind == "m":
            column = column + pandas.Timestamp(0)
        elif column.dtype.kind == "f" and (column.dropna() % 1 == 0).all() and not (column.abs() > 2**53).any():
            column = column.astype("Int64")  # pandas holds whole numbers as floats if one is missing.
        elif column.dtype.kind == "f" and column.dtype.itemsize < 8:
            column = column.astype(str).where(column.notna())  # Widened, 0.7 would fall below an edge at 0.7.
        elif pandas.api.types.infer_dtype(column) == "boolean":
            column = column.astype(object).map({True: "true", False: "false"})  # These are the labels' names.
        columns.append(column.reset_index(drop=True))
    if not columns:
        raise InputError("the frame has no columns")
    # Quoting all text keeps a value such as "#1" from being read as a comment.
    pandas.concat(columns, axis="columns").to_csv(path, index=False, encoding="utf-8", quoting=csv.QUOTE_NONNUMERIC)


class _FrameMessages(Messages):
    def note(self, line: str) -> None:
        super().note(_by_row(line))

    def warning(self, text: str) -> None:
        super().warning(_by_row(text))


def _by_row(message: str) -> str:
    """Turns the lines of the temporary file into the frame's rows, counted from 0 as by `iloc`."""

    def rows(found: re.Match[str]) -> str:
        if found[0].startswith('"'):
            return found[0]
        return re.sub(r"\d+(?:,\d{3})*", lambda line: str(int(line[0].replace(",", "")) - 2), found[0]).replace(
            "line", "row"
        )

    message = message.replace(f"{_FRAME}: line 1: ", f"{_FRAME}: ")
    return re.sub(r'"(?:[^"\\]|\\.)*"|\blines? \d+(?:,\d{3})*(?: (?:to|and) \d+(?:,\d{3})*)?', rows, message)
