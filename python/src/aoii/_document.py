"""Turns the arguments of `Scenario` into a file's keys, and has the tool validate and save scenarios and fleets."""
from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from . import _tool
from ._alignment import StateOrder, axis_names
from ._errors import InputError
from ._labels import dumps, listed, name
from ._sensor import Sensor
from ._tool import FilePath, Json

__tracebackhide__ = True

# The arguments that go into the file as they are, with their keys there.
PLAIN = {"success": "success", "age_cap": "ageCap", "idle": "idle", "delay": "delay"}


def changed(document: Json, fields: Mapping[str, Any], order: StateOrder) -> Json:
    """A scenario file with some of `Scenario`'s arguments put in, validated. None removes a key."""
    new, penalty = dict(document), dict(document.get("penalty", {}))
    for field, value in fields.items():
        if field == "P":
            new["transitions"] = order.matrix(value, "P")
        elif field == "sensors":
            new["sensors"] = _sensors([document["states"]] if value is None else value, order)
        elif field == "initial":
            new["initial"] = None if value is None else name(value)
        elif field == "age_penalty":
            penalty["age"] = None if value is None else _age_penalty(value)
        elif field == "weights":
            penalty["weights"] = None if value is None else order.matrix(value, "weights")
        elif field != "price":
            new[PLAIN[field]] = value
    if "price" in fields:
        new["sensors"] = _priced(new["sensors"], fields["price"])
    new["penalty"] = _without_none(penalty) or None
    try:
        return validated(_without_none(new), "scenario")
    except InputError as error:
        hint = ""
        if str(error).startswith('scenario: "initial"') and hasattr(fields.get("P"), "columns"):
            hint = "; to name the states as P does, pass states=P.index"
        raise InputError(_with_argument_names(str(error)) + hint) from None


def load(path: FilePath, options: Sequence[str] = ()) -> Json:
    """Has `aoii show` validate a scenario or a fleet, and gives it back as JSON with its defaults filled in."""
    with _tool.scratch() as folder:
        return _parsed(_tool.run(folder, "show", ["--format=json", *options, _tool.path_argument(path)]))


def validated(document: Json, kind: str) -> Json:
    """The same for a document in memory, which errors call `kind`."""
    with _tool.scratch() as folder:
        return _parsed(_show(folder, document, kind))


def save(document: Json, kind: str, path: FilePath) -> None:
    """Has the tool write a document, whole or not at all."""
    with _tool.scratch() as folder:
        _show(folder, document, kind, output=path)


def _show(folder: Path, document: Json, kind: str, output: FilePath | None = None) -> Path:
    (folder / kind).write_text(dumps(document), encoding="utf-8")
    return _tool.run(folder, "show", ["--format=json", str(folder / kind)], output=output)


def _parsed(result: Path) -> Json:
    document: Json = json.loads(result.read_bytes())
    return document


def _sensors(given: Any, order: StateOrder) -> list[Json]:
    if hasattr(given, "columns"):
        raise InputError("sensors must be a list or a dict; if each column of the frame is one, pass dict(frame)")
    named = list(given.items() if isinstance(given, Mapping) else enumerate(listed(given, "sensors")))
    if named and all(isinstance(own, (str, int, float, np.generic)) for _, own in named):
        readings = [own for _, own in named] if len(named) <= 8 and not hasattr(given, "iloc") else "readings"
        raise InputError(
            "sensors needs a list of sensors, each of them a list with its reading of every state; "
            f"for one sensor, write sensors=[{readings}]"
        )
    sensors = [(name(key), own if isinstance(own, Sensor) else Sensor(own)) for key, own in named]
    return [sensor._json(key, order) for key, sensor in sensors]


def _priced(sensors: list[Json], price: Any) -> list[Json]:
    names = [sensor["name"] for sensor in sensors]
    prices = {name(key): own for key, own in price.items()} if hasattr(price, "items") else dict.fromkeys(names, price)
    for key in prices:
        if key not in names:
            raise InputError(f"price names the sensor {key!r}, but there are only {', '.join(map(repr, names))}")
    return [sensor | {"price": prices[sensor["name"]]} if sensor["name"] in prices else sensor for sensor in sensors]


def _age_penalty(given: Any) -> list[Any]:
    ages = axis_names(given)
    if ages and all(age.isdecimal() for age in ages) and sorted(ages, key=int) != ages:
        raise InputError("age_penalty is indexed by ages that are out of order; pass age_penalty.sort_index()")
    return listed(given, "age_penalty")


def _with_argument_names(message: str) -> str:
    """Rewords an error about a key of the file, such as "ageCap", as one about the argument."""
    arguments = {'"transitions"': "P", '"penalty": "age"': "age_penalty", '"penalty": "weights"': "weights"}
    arguments |= {f'"{key}"': field for field, key in PLAIN.items()} | {'"initial"': "initial"}
    return re.sub(f"^(scenario: )({'|'.join(arguments)})", lambda found: found[1] + arguments[found[2]], message)


def _without_none(keys: Json) -> Json:
    return {key: value for key, value in keys.items() if value is not None}
