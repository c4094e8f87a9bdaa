"""Several sources that share a channel."""
from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _document
from ._errors import InputError
from ._labels import listed, name
from ._scenario import Scenario, ScenarioLike, loaded
from ._tool import FilePath, Json

FORMAT = "aoii-fleet/1"

__tracebackhide__ = True


class Fleet:
    """Independent sources, of which at most `pulls` are pulled in a slot.

        Fleet({"room": room, "boiler": boiler}, pulls=2, counts={"room": 4}, weights={"boiler": 3})

    `sources` is a dict by name, or a list, whose sources are then called "0", "1" and so on. `counts` makes copies of
    some, called "room 1" to "room 4". `weights` multiplies the penalties of some. Each is a dict by name, or a list
    with a number for every item of `sources`. A fleet is immutable.
    """

    def __init__(
        self,
        sources: Mapping[Any, ScenarioLike] | Iterable[ScenarioLike],
        pulls: int,
        *,
        weights: Mapping[Any, float] | Iterable[float] | None = None,
        counts: Mapping[Any, int] | Iterable[int] | None = None,
    ) -> None:
        given: Any = sources if hasattr(sources, "items") else dict(enumerate(listed(sources, "sources")))
        named = [(name(key), own) for key, own in given.items()]
        names = [key for key, _ in named]
        distinct = {id(own): (key, own) for key, own in named}  # One that many sources share is loaded once.
        scenarios = {place: _scenario_of(key, own) for place, (key, own) in distinct.items()}
        numbers = zip(_each(weights, names, "weights"), _each(counts, names, "counts"))
        entries = [
            {"name": key, "scenario": scenarios[id(own)], "weight": weight, "count": count}
            for (key, own), (weight, count) in zip(named, numbers)
        ]
        self._document = _document.validated({"format": FORMAT, "pulls": pulls, "sources": entries}, "fleet")

    @classmethod
    def load(cls, path: FilePath) -> Fleet:
        """Loads a fleet file."""
        document = _document.load(path)
        if document["format"] != FORMAT:
            raise InputError(f"{path}: it is one source's scenario; use Scenario.load")
        return cls._from_document(document)

    @property
    def pulls(self) -> int:
        """The most sources that are pulled in a slot."""
        return int(self._document["pulls"])

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of every source, copies included. Arrays over the sources come in this order."""
        return tuple(
            entry["name"] if entry["count"] == 1 else f"{entry['name']} {copy + 1}"
            for entry in self._document["sources"]
            for copy in range(entry["count"])
        )

    @cached_property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The scenario of every source."""
        entries = self._document["sources"]
        return tuple(one for entry in entries for one in [Scenario._from_document(entry["scenario"])] * entry["count"])

    @property
    def weights(self) -> NDArray[np.float64]:
        """The weight of every source."""
        return self._weights.copy()

    def save(self, path: FilePath) -> None:
        """Writes a fleet file, with every scenario in place. The write is atomic."""
        _document.save(self._document, "fleet", path)

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<aoii.Fleet of {len(self):,} sources, with pulls={self.pulls}>"

    @classmethod
    def _from_document(cls, document: Json) -> Fleet:
        fleet = cls.__new__(cls)
        fleet._document = document
        return fleet

    @cached_property
    def _weights(self) -> NDArray[np.float64]:
        entries = self._document["sources"]
        return np.repeat([float(entry["weight"]) for entry in entries], [entry["count"] for entry in entries])


def _scenario_of(key: str, given: Any) -> Json:
    if not isinstance(given, (Scenario, str)) and not hasattr(given, "__fspath__"):
        raise InputError(f"source {key!r} must be a Scenario, a built-in name or a path, not a {type(given).__name__}")
    try:
        return loaded(given)._document
    except InputError as error:
        raise InputError(f"source {key!r}: {error}") from None


def _each(given: Any, names: list[str], what: str) -> list[Any]:
    """A number for every source, from a dict or a Series by name, where it may be left out, or from a list."""
    if given is None or hasattr(given, "items"):
        by_name = {} if given is None else {name(key): value for key, value in given.items()}
        for key in by_name.keys() - set(names):
            raise InputError(f"{what} names {key!r}, and there is no such source")
        return [by_name.get(key, 1) for key in names]
    if len(numbers := listed(given, what)) != len(names):
        raise InputError(f"{what} has {len(numbers)} items, but sources has {len(names)}")
    return numbers
