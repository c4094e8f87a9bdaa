"""`fit`, which estimates a scenario from a log."""
from __future__ import annotations

import datetime
import json
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from . import _frames, _tool
from ._errors import InputError
from ._fleet import Fleet
from ._labels import name
from ._messages import Messages
from ._scenario import Scenario
from ._tool import Json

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
    `aoii fit`. Read its warnings, as they say where the log may have been misread. The states follow the order of
    ordered categories.

    It returns a `Scenario`, or with `fleet=True` a `Fleet` that has a source for each `group`.
    """
    is_path = isinstance(log, (str, os.PathLike))
    if not is_path:
        if not header or sheet or encoding:
            raise InputError("header, sheet and encoding are for a file, not a data frame")
        log, only_column, time_index = _frames.with_index_as_columns(log)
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
            _frames.write(log, folder / _FRAME)
            try:
                result = _tool.run(folder, "fit", [*options, str(folder / _FRAME)], _FrameMessages(quiet))
            except InputError as error:
                raise InputError(_by_row(str(error))) from None
        document = json.loads(result.read_bytes())
    if not is_path:
        # In a long export, every sensor's readings are in one column.
        usual = "state" if "state" in log.columns.str.lower() else "value"
        shared = None if entity is None else usual if value is None else str(value)
        _follow_categories(document, log, shared)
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


def _follow_categories(document: Json, frame: Any, shared_column: str | None) -> None:
    """Sorts the states of a scenario or a fleet by the frame's ordered categories, which CSV cannot carry."""
    scenarios = [source["scenario"] for source in document["sources"]] if "sources" in document else [document]
    ranks = [_frames.category_ranks(frame, shared_column or sensor["name"]) for sensor in scenarios[0]["sensors"]]
    for scenario in scenarios:
        scenario.update(_frames.reordered(scenario, ranks))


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
