"""Converts between a run, which is a dict of arrays, and a trace, which is the tool's file with a line a slot."""
from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from . import _start
from ._alignment import axis_names
from ._errors import Error, InputError
from ._labels import Label, abbreviated, dumps, is_na, listed, name
from ._scenario import IDLE, Scenario
from ._tool import Json

__tracebackhide__ = True

# For each array of a run, the key that holds its items in the lines of a trace.
KEYS = {
    "sensors": "sensor",
    "observations": "observation",
    "observation_probabilities": "observationProbability",
    "action_values": "actionValues",
    "choices": "choice",
    "estimates": "estimate",
    "expected_aoii": "expectedAoii",
    "beliefs": "belief",
    "states": "state",
    "ages": "aoii",
}


class Run(TypedDict, total=False):
    """The arrays of one run. Item k of each belongs to slot k + 1. The keys are the arguments of `verify`."""

    scenario: Scenario
    estimator: str
    depth: int
    policy: str
    budget: float
    start: dict[str, Any]
    sensors: list[Label]
    observations: list[Label | None]
    observation_probabilities: NDArray[np.float64]
    action_values: NDArray[np.float64]
    choices: list[Label]
    estimates: list[Label]
    expected_aoii: NDArray[np.float64]
    beliefs: NDArray[np.float64]
    states: list[Label]
    ages: NDArray[np.int64]


class _BriefRun(dict[str, Any]):
    """A run that prints briefly once it is long."""

    def __repr__(self) -> str:
        slots = len(self.get("sensors", ()))
        if slots <= 12:
            return super().__repr__()
        lines = [f"A run of {slots:,} slots. aoii.to_frame(run) gives it as a data frame, and aoii.plot(run) draws it."]
        for key, value in self.items():
            if isinstance(value, np.ndarray):
                shown = f"array of shape {value.shape}"
            else:
                shown = f"{repr(value[:5])[:-1]}, ...]" if isinstance(value, list) else repr(value)
            lines.append(f"  {key}: {shown}")
        return "\n".join(lines)


def to_frame(run: Run) -> Any:
    """A run as a pandas data frame, with a row for each slot from 1.

    Action values get a column for each action, such as "Q(idle)". Beliefs are summed over the ages, and get a column
    for each state, such as "P(fire)".
    """
    try:
        import pandas
    except ImportError:
        raise Error("to_frame needs pandas; install it") from None
    if not isinstance(run, Mapping) or not {"scenario", "sensors"} <= run.keys():
        raise InputError("to_frame takes a run from trace or replay; for compare's rows, use pandas.DataFrame(rows)")
    arrays, scenario = cast(Mapping[str, Any], run), run["scenario"]
    singular = {"ages": "age", "observation_probabilities": "observation_probability"}
    slots = pandas.RangeIndex(1, len(run["sensors"]) + 1, name="slot")
    columns: dict[str, Any] = {}
    for array in filter(arrays.__contains__, KEYS):
        if array == "beliefs":
            columns |= {f"P({state})": sums for state, sums in zip(scenario.states, np.sum(arrays[array], axis=2).T)}
        elif array == "action_values":
            columns |= {f"Q({action})": own for action, own in zip(scenario.actions, np.transpose(arrays[array]))}
        else:
            # Left to itself, pandas would turn the erasures into NaN. From 3.0 it does so even in an array of objects.
            items = pandas.Series(list(arrays[array]), slots, object) if array == "observations" else arrays[array]
            columns[singular.get(array, array.removesuffix("s"))] = items
    return pandas.DataFrame(columns, index=slots)


class LabelMap:
    """Maps the names in a trace to the labels that the user's code sees.

    `traced` is the scenario in the trace. `seen` is either the same scenario or its `numbered()` copy.
    """

    def __init__(self, traced: Scenario, seen: Scenario) -> None:
        self.seen = seen
        self.states = _pair(traced.states, seen.states)
        self.actions = _pair(traced.actions, seen.actions)
        self.readings = {
            name(sensor): _pair(theirs.readings, ours.readings)
            for (sensor, theirs), ours in zip(traced.sensors.items(), seen.sensors.values())
        }

    def pull(self, slot: Json) -> tuple[Label, Label | None]:
        sensor, observation = slot["sensor"], slot["observation"]
        return self.actions[sensor], None if observation is None else self.readings[sensor][observation]


def by_action(values: Any, scenario: Scenario) -> Json:
    """Action values by name, from a dict or a Series by label, or from a list in the order of the actions."""
    if isinstance(values, Mapping) or set(axis_names(values) or ()) == set(map(name, scenario.actions)):
        return {name(action): value for action, value in values.items()}
    if len(items := listed(values, "action values")) != len(scenario.actions):
        raise InputError(f"there are {len(items)} action values, but the actions are {scenario.actions}")
    return dict(zip(map(name, scenario.actions), items))


def read(path: Path, *, numbered: bool = False) -> Run:
    """Reads a file in which the tool wrote one trace. With `numbered`, positions from 0 replace the names."""
    with path.open(encoding="utf-8") as lines:
        header = json.loads(next(lines))
        if "fleet" in header:
            raise InputError("trace takes one source; for a fleet's trace, run the command aoii trace")
        traced = Scenario._from_document(header["scenario"])
        naming = LabelMap(traced, traced.numbered() if numbered else traced)
        columns: dict[str, list[Any]] = {}
        for slot in map(json.loads, lines):
            slot["sensor"], slot["observation"] = naming.pull(slot)
            for array, key in KEYS.items():
                if key in slot:
                    columns.setdefault(array, []).append(_item(key, slot[key], naming))

    run = {key: header[key] for key in ("estimator", "depth", "policy", "budget") if key in header}
    if "start" in header:
        run["start"] = _start.from_header(header["start"], naming.states)
    for array, items in columns.items():
        is_labels = array in ("sensors", "observations", "choices", "estimates", "states")
        run[array] = items if is_labels else np.array(items, dtype=np.int64 if array == "ages" else float)
    return cast(Run, _BriefRun(scenario=naming.seen, **run))


def write(
    path: Path, scenario: Scenario, header: Json, arrays: Mapping[str, Any], erasure: object, *, may_idle: bool = False
) -> None:
    """Writes the arrays that are not None as one trace. With `may_idle`, as under a budget, any scenario can idle."""
    given = {key: value for key, value in header.items() if value is not None}
    with path.open("w", encoding="utf-8") as lines:
        print(dumps({"format": "aoii-trace/1", "scenario": scenario._document, **given}), file=lines)
        logged = {array: items for array, items in arrays.items() if items is not None}
        for slot in _slots(scenario, logged, erasure, may_idle):
            print(dumps(slot), file=lines)


def _pair(traced: Iterable[Label], seen: Iterable[Label]) -> dict[str, Label]:
    return dict(zip(map(name, traced), seen))


def _item(key: str, value: Any, naming: LabelMap) -> Any:
    if key in ("estimate", "state"):
        return naming.states[value]
    if key == "choice":
        return naming.actions[value]
    if key == "actionValues":
        return [value[action] for action in naming.actions]
    return np.array(value, dtype=float) if key == "belief" else value


def _logged(values: Any, what: str) -> list[Any]:
    """The items of an array that a simulator logged, with None for those that pandas holds as missing."""
    items, dtype = listed(values, what), getattr(values, "dtype", None)
    # Categories, and from pandas 3.0 text, turn None into NaN. Anywhere else a NaN may be a wrong number.
    if hasattr(values, "isna") and getattr(dtype, "name", None) in ("category", "str"):
        return [None if is_missing else item for item, is_missing in zip(items, values.isna())]
    return [None if is_na(item) else item for item in items]


def _belief(item: Any) -> Any:
    if isinstance(item, Mapping):
        raise InputError(f"a belief must be an array [state, age], not a {type(item).__name__}")
    return item


def _slots(scenario: Scenario, arrays: Mapping[str, Any], erasure: object, may_idle: bool) -> Iterator[Json]:
    """The lines of a trace, one for each slot. An error names the array and the item that caused it."""
    # An array of beliefs may be large, so it is left as it is, and converted to lists one slot at a time.
    columns: dict[str, Any] = {
        array: items if type(items) is np.ndarray and items.ndim > 1 else _logged(items, array)
        for array, items in arrays.items()
    }
    slots = len(columns["sensors"])
    for array, items in columns.items():
        if len(items) != slots:
            hint = f"; if {array}[0] is slot 0, pass {array}[1:]" if len(items) == slots + 1 else ""
            raise InputError(f"{array} has {len(items)} items, but sensors has {slots}{hint}")

    actions = (*scenario.sensors, IDLE) if may_idle else scenario.actions
    state, action = label_lookup("state", scenario.states), label_lookup("sensor", actions)
    observe = observation_lookup(scenario, erasure)
    translate: dict[str, Callable[[Any], object]] = {
        "sensors": action,
        "observations": lambda item: observe(slot["sensor"], item),
        "action_values": lambda item: by_action(item, scenario),
        "choices": action,
        "estimates": state,
        "beliefs": _belief,
        "states": state,
    }
    for position in range(slots):
        slot: Json = {"t": position + 1}
        for array in filter(columns.__contains__, KEYS):
            item = columns[array][position]
            try:
                if item is not None or array in ("sensors", "observations"):
                    slot[KEYS[array]] = translate[array](item) if array in translate else item
            except InputError as error:
                raise InputError(f"{array}[{position}]: {error}") from None
        yield slot


def label_lookup(kind: str, known: tuple[Label, ...]) -> Callable[[object], str]:
    """A function from a label to its name, which refuses any label that is not among the known ones."""
    names = set(map(name, known))

    def find(label: object) -> str:
        if name(label) not in names:
            hint = "" if isinstance(label, str) else "; for positions, pass scenario.numbered(0) or .numbered(1)"
            if (kind, name(label)) == ("sensor", IDLE):
                hint = "; to idle, give verify a budget=, or the scenario idle=True"
            raise InputError(f"there is no {kind} {label!r}, only {abbreviated(known)}{hint}")
        return name(label)

    return find


def observation_lookup(scenario: Scenario, erasure: object, verb: str = "pass") -> Callable[[str, object], str | None]:
    """A function from a sensor's name and an observation to the reading's name, or to None for an erasure."""
    readings = {IDLE: ()} | {name(label): sensor.readings for label, sensor in scenario.sensors.items()}
    names = {sensor: set(map(name, known)) for sensor, known in readings.items()}
    code = None if erasure is None or is_na(erasure) else name(erasure)
    for sensor in names:
        if code in names[sensor]:
            raise InputError(f"erasure={erasure!r} is also a reading of sensor {sensor}")

    def observe(sensor: str, observation: object) -> str | None:
        if observation is None or is_na(observation) or name(observation) == code:
            return None
        if not names[sensor] and any(name(observation) in own for own in names.values()):
            raise InputError(f"nothing can arrive after idling, but the observation is {observation!r}")
        if name(observation) not in names[sensor]:
            written = 'float("nan")' if name(observation) == "nan" else repr(observation)
            hint = f"; if that marks an erasure, {verb} erasure={written}" if code is None else ""
            known = abbreviated(readings[sensor]) or "None"
            raise InputError(f"sensor {sensor} never reads {observation!r}, only {known}{hint}")
        return name(observation)

    return observe
