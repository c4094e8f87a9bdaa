"""One sensor of a scenario."""
from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._alignment import StateOrder, axis_names
from ._errors import InputError
from ._labels import Label, labels, listed, name
from ._messages import warn
from ._tool import Json

__tracebackhide__ = True


class Sensor:
    """What a sensor reads in each state, with its own success probability and price if it has them.

    `reads` has an item for each state: its reading, or for a noisy sensor a dict from readings to probabilities.
    It may also be a matrix L[state, reading], whose columns are the `readings`, or else 0, 1, 2 and so on.
    A Series or a data frame is aligned with the states by its index, and a frame's columns name the readings.
    """

    def __init__(
        self,
        reads: Iterable[Any],
        *,
        readings: Iterable[Label] | None = None,
        success: float | None = None,
        price: float = 0,
    ) -> None:
        columns = None if readings is None else [name(one) for one in listed(readings, "readings")]
        if columns and len(set(columns)) < len(columns):
            raise InputError(f"readings must differ from each other, but are {columns}")
        self._index = axis_names(reads)
        if hasattr(reads, "columns"):
            reads, columns = _likelihood_frame(reads, columns)
        self._rows = [_distribution(row, columns) for row in listed(reads, "reads")]
        self._names = list(dict.fromkeys(reading for row in self._rows for reading in row))
        self._success, self._price = success, price

    @property
    def success(self) -> float | None:
        """Its own probability that a reading arrives. None if it follows the scenario's."""
        return self._success

    @property
    def price(self) -> float:
        """The cost of one pull."""
        return self._price

    @property
    def readings(self) -> tuple[Label, ...]:
        """Every reading that it can give, in the order of first appearance in `reads`."""
        return labels(self._names)

    @property
    def reads(self) -> NDArray[Any]:
        """The reading of each state. For a noisy sensor this raises `InputError`; use `likelihoods`."""
        if any(len(row) != 1 for row in self._rows):
            raise InputError("a noisy sensor has no one reading for each state; use its likelihoods")
        return np.array(labels(reading for row in self._rows for reading in row))

    @property
    def likelihoods(self) -> dict[Label, NDArray[np.float64]]:
        """For each reading, its probability in each state."""
        return {
            label: np.array([row.get(reading, 0) for row in self._rows], dtype=float)
            for label, reading in zip(self.readings, self._names)
        }

    def __repr__(self) -> str:
        return f"<aoii.Sensor with readings {self.readings}>"

    def _numbered(self, start: int) -> Sensor:
        if isinstance(self.readings[0], int):
            return self
        number = {reading: start + position for position, reading in enumerate(self._names)}
        rows = [{number[reading]: chance for reading, chance in row.items()} for row in self._rows]
        return Sensor(rows, success=self.success, price=self.price)

    def _json(self, own_name: str, order: StateOrder | None = None) -> Json:
        rows = order.arrange(self._rows, self._index, f"sensor {own_name}") if order else self._rows
        reads = [next(iter(row)) if list(row.values()) == [1] else row for row in rows]
        own = {} if self.success is None else {"success": self.success}
        return {"name": own_name, "reads": reads, "price": self.price, **own}


def _likelihood_frame(frame: Any, readings: list[str] | None) -> tuple[Any, list[str] | None]:
    """A frame L[state, reading] as an array, and the names of its columns."""
    own = axis_names(frame, "columns")
    if own and len(set(own)) < len(own):
        raise InputError(f"readings must differ from each other, but are {own}")
    if own and readings and set(own) != set(readings):
        raise InputError(f"readings is {readings}, but the columns of reads are {own}")
    return frame.to_numpy(), own or readings


def _distribution(row: Any, columns: list[str] | None) -> dict[str, Any]:
    """One state's item of `reads`, in any of its forms, as a dict from readings' names to probabilities."""
    if isinstance(row, (list, tuple, np.ndarray)):
        if columns is not None and len(columns) != len(row):
            raise InputError(f"a row of the likelihoods has {len(row)} columns, but there are {len(columns)} readings")
        row = dict(zip(columns or range(len(row)), row))
    elif columns is not None:
        raise InputError("readings names the columns of a matrix L[state, reading], but reads is no matrix")
    if isinstance(row, Mapping):
        return {name(reading): chance for reading, chance in row.items() if chance != 0}
    if isinstance(row, (float, np.floating)) and np.isnan(row):
        warn('a sensor reads NaN in some state, which is taken as the reading "nan"; was a label missing?')
    return {name(row): 1}
