"""Puts the rows and columns of pandas objects in the order of a scenario's states."""
from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ._errors import InputError
from ._labels import abbreviated, listed, name
from ._messages import warn

__tracebackhide__ = True

Names = Sequence[str]


def axis_names(values: Any, axis: str = "index") -> list[str] | None:
    """The names along an axis of a pandas object. None for any other object, and for a default RangeIndex."""
    if not hasattr(values, "iloc"):
        return None
    index = getattr(values, axis)
    if type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1):
        return None
    return [_text(label) for label in index]


class StateOrder:
    """The order of the states, under each set of names that they go by.

    The states may have other names than a frame gives them, as when P is indexed on, off and the states are left as 0,
    1. So labels that are new are taken in the order given, and later objects with those labels are aligned to them.
    """

    def __init__(self, count: int, *known: Names | None, strict: bool = False) -> None:
        self._count, self._strict = count, strict
        self._known = [list(names) for names in known if names is not None and len(names) == count]

    def strictly(self, names: Names) -> StateOrder:
        """A copy that also knows the states' own names, and refuses labels that it does not know."""
        return StateOrder(self._count, *self._known, names, strict=True)

    def items(self, values: Any, what: str) -> list[Any]:
        """The items of a list, an array or a Series, with one for each state."""
        return self.arrange(listed(values, what), axis_names(values), what)

    def matrix(self, values: Any, what: str) -> list[Any]:
        """The rows of a square matrix that is given as lists, an array, a data frame or a SciPy sparse matrix."""
        if not hasattr(values, "columns"):
            rows = self.items(values.toarray() if hasattr(values, "toarray") else values, what)
            return [self.items(row, f"a row of {what}") if hasattr(row, "iloc") else row for row in rows]
        cells: list[Any] = values.to_numpy().tolist()
        if cells and len(cells[0]) == len(cells) + 1:
            raise InputError(f"{what} has one column too many; if that holds the labels, read it with index_col=0")
        if values.shape != (self._count, self._count):
            return cells  # The tool reports that.
        down, across = self._axes(axis_names(values), axis_names(values, "columns"), what)
        rows = self.arrange(cells, down, what)
        columns = self.arrange(list(range(self._count)), across, what)
        return [[row[column] for column in columns] for row in rows]

    def arrange(self, items: list[Any], names: Names | None, what: str) -> list[Any]:
        """Items that are labelled by `names`, in the order of the states."""
        if names is None or len(items) != self._count or names in self._known:
            return items
        for known in self._known:
            if (order := _permutation(names, known)) is not None:
                return [items[place] for place in order]

        states = self._known[0] if self._known else [str(place) for place in range(self._count)]
        remedy = "relabel it, or pass .to_numpy() if it is in the states' order"
        mismatch = f"{what} is labelled {abbreviated(names)}, and the states {abbreviated(states)}"
        if self._strict:
            raise InputError(f"{mismatch}; {remedy}")
        if _are_numbers(names):
            # These may be labels, or only the row numbers that are left after sorting or filtering a table.
            if _are_numbers(states) and list(names) != sorted(names, key=int):
                warn(f"{mismatch}, so it is taken in the order given; to align it, pass its labels as states=")
        elif any(_conflict(names, known) for known in self._known):
            raise InputError(f"{mismatch}; {remedy}")
        self._known.append(list(names))
        return items

    def _axes(self, down: Names | None, across: Names | None, what: str) -> tuple[Names | None, Names | None]:
        """The labels of a matrix's rows and columns. An axis that does not name the states follows the other."""
        if down is None or across is None:
            labelled, numbers = down or across, [str(place) for place in range(self._count)]
            if labelled is not None and _permutation(labelled, numbers) is not None:
                return down or numbers, across or numbers
            return labelled, labelled
        if _permutation(down, across) is not None:
            return down, across
        if set(map(_key, down)) & set(map(_key, across)):
            raise InputError(
                f"{what} has the rows {abbreviated(down)}, but the columns {abbreviated(across)}; "
                "both must list the same states"
            )
        knows_down, knows_across = (any(_permutation(own, known) for known in self._known) for own in (down, across))
        return across if knows_across and not knows_down else down, across if knows_across else down


def order_of(states: Any, names: Names, P: Any) -> StateOrder:
    """The order that a new scenario's `states` argument, or else the rows of its P, give."""
    if states is not None:
        # Objects with the very index of `states` are columns of one table with it, and so are in its order already.
        return StateOrder(len(names), names, axis_names(states))
    # The numbers that stand in for missing names are no labels, unless P is a frame that has them too.
    numbered_frame = hasattr(P, "columns") and axis_names(P) in (None, names)
    own = axis_names(P) if hasattr(P, "columns") else None
    if own is not None and own != names and _permutation(own, names) is not None and _are_numbers(own):
        warn(
            f"P's rows are labelled {abbreviated(own)}, but the states are numbered from 0 in that order; "
            "pass states=P.index to keep the labels"
        )
    return StateOrder(len(names), names if numbered_frame else own)


def _permutation(names: Names, known: Names) -> list[int] | None:
    """The place in `names` of each known name, or None if they are not the same names."""
    for key in (str.__str__, _key):
        places = {key(one): place for place, one in enumerate(names)}
        if len(places) == len(names) and places.keys() == set(map(key, known)):
            return [places[key(one)] for one in known]
    return None


def _conflict(names: Names, known: Names) -> bool:
    """Whether a name stands at another place in each list."""
    places = {_key(one): place for place, one in enumerate(known)}
    return any(places.get(_key(one), place) != place for place, one in enumerate(names))


def _key(one: str) -> str:
    """A name without its case and outer spaces. As in pandas, true is 1 and false is 0."""
    plain = one.strip().casefold()
    return {"true": "1", "false": "0"}.get(plain, plain)


def _are_numbers(names: Names) -> bool:
    return all(one.removeprefix("-").isdecimal() for one in names)


def _text(label: object) -> str:
    try:
        return name(label)
    except InputError:
        return str(label)
