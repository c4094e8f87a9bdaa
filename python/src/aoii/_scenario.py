"""A source and its sensors."""
from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _document, _tool
from ._alignment import StateOrder, order_of
from ._errors import InputError
from ._labels import Label, labels, listed, name
from ._sensor import Sensor
from ._tool import FilePath, Json

IDLE = "idle"

__tracebackhide__ = True


class Scenario:
    """A Markov source with transitions P[from, to], and the sensors that can be pulled.

        Scenario([[0.9, 0.1], [0.2, 0.8]], sensors=[["off", "on"]], success=0.8)

    `sensors` is a list, or a dict by name. Each item is a `Sensor`, or just a list of what that sensor reads in each
    state. The default is one sensor that reads the state. States and sensors with no names are labelled 0, 1, 2 and so
    on. pandas objects are aligned by their labels. Each other argument is described under the attribute of its name.

    Invalid input raises `InputError` at once. A scenario is immutable, so its attributes return copies of its arrays.
    """

    def __init__(
        self,
        P: ArrayLike,
        sensors: Mapping[Any, Any] | Iterable[Any] | None = None,
        *,
        states: Iterable[Label] | None = None,
        success: float = 1,
        initial: Label | None = None,
        age_cap: int = 15,
        idle: bool = False,
        delay: int = 1,
        age_penalty: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        if isinstance(P, (str, os.PathLike)):
            raise InputError('Scenario takes a matrix and sensors; for a name or a file, use Scenario.load("...")')
        names = [name(state) for state in (range(_size(P)) if states is None else listed(states, "states"))]
        order = order_of(states, names, P)
        fields = {
            "P": P,
            "sensors": sensors,
            "success": success,
            "initial": initial,
            "age_cap": age_cap,
            "idle": idle,
            "delay": delay,
            "age_penalty": age_penalty,
            "weights": weights,
        }
        self._document = _document.changed({"format": "aoii-scenario/1", "states": names}, fields, order)
        self._order = order

    @classmethod
    def load(cls, source: FilePath, *, success: float | None = None, age_cap: int | None = None) -> Scenario:
        """Loads a scenario file, or a built-in scenario: "fire-freeze", or a grid such as "grid:5x5"."""
        document = _document.load(source, _tool.flags(success=success, age_cap=age_cap))
        if "sources" in document:
            raise InputError(f"{os.fspath(source)}: it is a fleet, and one source's scenario is needed; see Fleet.load")
        return cls._from_document(document)

    @cached_property
    def states(self) -> tuple[Label, ...]:
        """The states' labels, in the order of the rows of P and of a belief."""
        return labels(self._document["states"])

    @property
    def sensors(self) -> dict[Label, Sensor]:
        """The sensors by label."""
        return dict(self._sensors)

    @cached_property
    def actions(self) -> tuple[Label, ...]:
        """The sensors' labels, and then "idle" if that is allowed. Action values come in this order."""
        return (*self._sensors, *([IDLE] if self.idle else []))

    @property
    def P(self) -> NDArray[np.float64]:
        """P[i, j], the probability of going from the state at position i to that at position j."""
        return self._transitions.copy()

    @property
    def reads(self) -> NDArray[Any]:
        """reads[a, i], the reading of the sensor at position a in the state at position i."""
        return self._reads.copy()

    @property
    def success(self) -> float:
        """The probability that a reading arrives, for sensors with none of their own."""
        return float(self._document["success"])

    @property
    def initial(self) -> Label:
        """The label of the state in slot 0."""
        return self.states[int(self._document["states"].index(self._document["initial"]))]

    @property
    def age_cap(self) -> int:
        """The largest age. A belief has age_cap + 1 columns."""
        return int(self._document["ageCap"])

    @property
    def idle(self) -> bool:
        """Whether the monitor may pull nothing in a slot, by the action "idle"."""
        return bool(self._document.get("idle", False))

    @property
    def delay(self) -> int:
        """1 if a reading describes the slot before it arrives, and 0 if it describes the slot in which it arrives."""
        return int(self._document.get("delay", 1))

    @property
    def age_penalty(self) -> NDArray[np.float64] | None:
        """The costs of ages 1, 2 and so on, the last holding for older ages. None if the cost is the age."""
        return self._penalty("age")

    @property
    def weights(self) -> NDArray[np.float64] | None:
        """weights[state, estimate], by position, multiplies the cost of a wrong estimate. None if all are 1."""
        return self._penalty("weights")

    def replace(self, **fields: Any) -> Scenario:
        """A copy with some fields changed, as in `machine.replace(success=0.5)`.

        The fields are the arguments of `Scenario`, except `states`, and also `price`: a number for every sensor, or a
        dict by sensor.
        """
        known = ["P", "sensors", "initial", "age_penalty", "weights", "price", *_document.PLAIN]
        for field in fields:
            if field not in known:
                raise InputError(f"replace cannot change {field!r}, only {', '.join(known)}")
        order = self._order.strictly(self._document["states"])
        scenario = self._from_document(_document.changed(self._document, fields, order))
        scenario._order = order
        return scenario

    def numbered(self, start: int = 0) -> Scenario:
        """The same scenario with states and sensors labelled by position, counted from `start`.

        Readings that are whole numbers stay. Others are numbered in the order of each sensor's `readings`.
        """
        number = {state: str(start + position) for position, state in enumerate(self._document["states"])}
        return self._from_document(
            self._document
            | {
                "states": list(number.values()),
                "initial": number[self._document["initial"]],
                "transitions": [
                    {number[state]: chance for state, chance in row.items()} if isinstance(row, dict) else row
                    for row in self._document["transitions"]
                ],
                "sensors": [
                    sensor._numbered(start)._json(str(start + position))
                    for position, sensor in enumerate(self._sensors.values())
                ],
            }
        )

    def save(self, path: FilePath) -> None:
        """Writes a scenario file. The write is atomic, so a failure leaves no partial file."""
        _document.save(self._document, "scenario", path)

    def __repr__(self) -> str:
        return f"<aoii.Scenario with {len(self.states)} states, actions {self.actions} and success {self.success}>"

    @classmethod
    def _from_document(cls, document: Json) -> Scenario:
        """Wraps JSON that the tool wrote. That is already valid, so the tool need not be run again."""
        scenario = cls.__new__(cls)
        scenario._document = document
        return scenario

    @cached_property
    def _order(self) -> StateOrder:
        return StateOrder(len(self.states))

    @cached_property
    def _sensors(self) -> dict[Label, Sensor]:
        given = self._document["sensors"]
        return {
            label: Sensor(own["reads"], success=own.get("success"), price=own.get("price", 0))
            for label, own in zip(labels(own["name"] for own in given), given)
        }

    @cached_property
    def _transitions(self) -> NDArray[np.float64]:
        names, rows = self._document["states"], self._document["transitions"]
        return np.array([[row.get(to, 0) for to in names] if isinstance(row, dict) else row for row in rows], float)

    @cached_property
    def _reads(self) -> NDArray[Any]:
        rows = [sensor.reads for sensor in self._sensors.values()]
        return np.array(rows, dtype=None if len({row.dtype.kind for row in rows}) == 1 else object)

    def _penalty(self, key: str) -> NDArray[np.float64] | None:
        values = self._document.get("penalty", {}).get(key)
        return None if values is None else np.array(values, dtype=float)


ScenarioLike = Union[Scenario, FilePath]


def loaded(scenario: ScenarioLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else Scenario.load(scenario)


def is_built_in(source: object) -> bool:
    """Whether the tool takes a name for one of its own scenarios, and not for a path."""
    return str(source) == "fire-freeze" or str(source).startswith("grid:")


def _size(P: Any) -> int:
    return int(P.shape[0]) if getattr(P, "ndim", 0) == 2 else len(listed(P, "P"))
