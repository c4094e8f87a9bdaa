"""Converts Python values to what the tool reads.

In Python a state, a sensor or a reading has a label, which is a string or a whole number. In the tool's files it has a
name, which is always a string. `name` and `labels` convert between the two.
"""
from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Label = Union[str, int]
BOOLEANS = frozenset([bool, np.bool_])

__tracebackhide__ = True


def name(label: object) -> str:
    """The tool's name for a label. The labels 1, 1.0 and "1" all have the name "1"."""
    if isinstance(label, (np.generic, np.ndarray)) and label.ndim == 0:
        label = label.item()
    if isinstance(label, bool):
        return "true" if label else "false"
    if isinstance(label, tuple):  # An item of a MultiIndex, named as `fit` names a combination of readings.
        return ", ".join(map(name, label))
    if type(label).__name__ == "Interval":  # A bin of pandas.cut.
        return str(label)
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    if not isinstance(label, (str, int, float)):
        raise InputError(f"a label is a string or a number, not {label!r}")
    # A subclass, such as an enum, may print as something else. These two forms give the plain string or number.
    return str.__str__(label) if isinstance(label, str) else repr(label + 0)


def labels(names: Iterable[str]) -> tuple[Label, ...]:
    """The labels for some names: ints if every name is a whole number, and otherwise the names themselves."""
    given = tuple(names)
    return tuple(map(int, given)) if all(re.fullmatch("0|-?[1-9][0-9]*", one) for one in given) else given


def abbreviated(known: Sequence[Label]) -> str:
    """The first few labels, for a message."""
    return ", ".join([*map(repr, known[:12]), *(["..."] if len(known) > 12 else [])])


def listed(values: Any, what: str) -> list[Any]:
    """The items of a list, an array or a pandas column. A masked item is None."""
    items = values.tolist() if hasattr(values, "tolist") else values
    # A set has no order, and a string, a dict or a data frame would give its letters or its keys.
    if isinstance(items, (str, Mapping, Set)) or hasattr(items, "columns") or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list or an array, not a {type(values).__name__}")
    return list(items)


def is_na(item: object) -> bool:
    """Whether this is pandas.NA. It is told by its type's name, since pandas is optional."""
    return type(item).__name__ == "NAType"


def as_array(given: Any) -> NDArray[Any]:
    """What a user's code returned, as an array. A list with booleans gives objects, so that True does not become 1."""
    if type(given) is np.ndarray:
        return given
    try:
        has_booleans = isinstance(given, (list, tuple)) and not BOOLEANS.isdisjoint([type(item) for item in given])
        return np.asarray(given, dtype=object if has_booleans else None)
    except ValueError:
        return np.asarray(given, dtype=object)


def dumps(value: object) -> str:
    """JSON, with arrays as lists and fractions as the tool reads them."""
    return json.dumps(value, default=_plain)


def _plain(value: Any) -> object:
    if isinstance(value, (Fraction, Decimal)):
        return str(Fraction(value))
    if isinstance(value, np.floating):
        return float(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"{value!r} is not a number, a string, a list or an array")
