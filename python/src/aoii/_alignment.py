"""Puts the rows and columns of pandas objects in the order of a scenario's states."""
from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ._errors import InputError
from ._labels import abbreviated, listed, name
from ._messages import warn

__tracebackhide__ = True


def axis_names(values: Any, axis: str = "index") -> list[str] | None:
    """The names along an axis of a pandas object. None for any other object, and for pandas's default 0, 1, 2 …"""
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

    def __init__(self, *known: Iterable[str] | None) -> None:
        self._known = [list(names) for names in known if names is not None]

    def items(self, values: Any, what: str) -> list[Any]:
        """The items of a list, an array or a Series, with one for each state."""
        return self.arrange(listed(values, what), axis_names(values), what)

    def matrix(self, values: Any, what: str) -> list[Any]:
        """The rows of a square matrix that is given as lists, an array, a data frame or a SciPy sparse matrix."""
        if not hasattr(values, "columns"):
            rows = self.items(values.toarray() if hasattr(values, "toarray") else values, what)
            return [self.items(row, f"a row of {what}") if hasattr(row, "iloc") else row for row in rows]
        # If only one axis has labels, as when a file has a header alone, the other follows it.
        down, across = axis_names(values), axis_names(values, "columns")
        if down is None and across is not None and set(across) == set(map(str, range(len(across)))):
            down = [str(place) for place in range(len(values))]
        if down is not None and across is None and set(down) == set(map(str, range(len(down)))):
            across = [str(place) for place in range(len(values.columns))]
        rows = self.arrange(values.to_numpy().tolist(), down or across, what)
        columns = self.arrange(list(range(values.shape[1])), across or down, f"the columns of {what}")
        return [[row[column] for column in columns] for row in rows]

    def arrange(self, items: list[Any], names: list[str] | None, what: str) -> list[Any]:
        """Items that are labelled by `names`, in the order of the states."""
        # The tool reports a wrong length.
        if names is None or len(names) != len(items) or any(len(names) != len(known) for known in self._known):
            return items
        for known in self._known:
            if len(set(names)) == len(names) and set(names) == set(known):
                by_name = dict(zip(names, items))
                return [by_name[one] for one in known]
        if not any(names == known for known in self._known):
            for known in self._known:
                if _conflict(names, known):
                    raise InputError(
                        f"{what} is labelled {abbreviated(names)}, which does not match the states' "
                        f"{abbreviated(known)}; relabel it, or pass .to_numpy() to take it in the order given"
                    )
            self._known.append(names)
        return items


def numbered_states(P: Any, count: int) -> tuple[list[str], StateOrder]:
    """The names and the order of the states where none are given. They are numbered in the order of P's rows."""
    numbers = [str(place) for place in range(count)]
    own = axis_names(P) if hasattr(P, "columns") else None
    if own is None or own == numbers or set(own) != set(numbers):
        return numbers, StateOrder(numbers, own)
    warn(
        f"P's rows are labelled {abbreviated(own)}, but the states are numbered from 0 in that order; "
        "pass states=P.index to keep the labels"
    )
    return numbers, StateOrder(own)


def _conflict(names: Sequence[str], known: Sequence[str]) -> bool:
    """Whether a name stands at another place in each list. Counting from 1 and counting from 0 do not conflict."""
    if _counts_up(names) and _counts_up(known):
        return False
    places = {one.strip().casefold(): place for place, one in enumerate(known)}
    # Names that repeat cannot be the states', as with the index of two tables that were joined.
    return len(set(names)) == len(names) and any(
        places.get(one.strip().casefold(), place) != place for place, one in enumerate(names)
    )


def _counts_up(names: Sequence[str]) -> bool:
    return all(one.isdecimal() for one in names) and sorted(names, key=int) == list(names)


def _text(label: object) -> str:
    try:
        return name(label)
    except InputError:  # Such as the intervals of pandas.cut, or the tuples of a MultiIndex.
        return str(label)
