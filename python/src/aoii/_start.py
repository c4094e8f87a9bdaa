"""Converts the `start=` of `verify` and `replay` to and from a trace's header."""
from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._labels import Label, name
from ._scenario import Scenario
from ._tool import Json

__tracebackhide__ = True


def word(start: object) -> str | None:
    """The value for the tool's --start, if the start is a word such as "uniform"."""
    belief = start.get("belief") if isinstance(start, Mapping) else start
    return belief if isinstance(belief, str) else None


def to_header(start: object, scenario: Scenario) -> Json | None:
    """The header's "start". The tool would ignore one that it cannot read, so a bad one is refused here."""
    given = dict(start) if isinstance(start, Mapping) else {"belief": start}
    header: Json = {}
    for key, value in given.items():
        if key not in ("belief", "estimate", "state", "age"):
            raise InputError(f"start has the key {key!r}, but only belief, estimate, state and age are known")
        if value is None or (key == "belief" and isinstance(value, str)):
            continue
        if key == "belief":
            header[key] = _belief(value, scenario)
        elif key == "age":
            if value not in range(scenario.age_cap + 1):
                raise InputError(f"the age in start must be a whole number from 0 to the cap, not {value!r}")
            header["aoii"] = int(value)
        elif name(value) in map(name, scenario.states):
            header[key] = name(value)
        else:
            raise InputError(f"the {key} in start is {value!r}, and there is no such state")
    return header or None


def from_header(start: Json, states: Mapping[str, Label]) -> dict[str, Any]:
    """A start that the tool wrote, with the labels that the user's code sees."""
    labelled = {key: states[start[key]] for key in ("estimate", "state") if key in start}
    age = {"age": start["aoii"]} if "aoii" in start else {}
    return {"belief": np.array(start["belief"], dtype=float), **labelled, **age}


def _belief(given: Any, scenario: Scenario) -> Any:
    states, ages = len(scenario.states), scenario.age_cap + 1
    if hasattr(given, "iloc") and list(map(name, given.index)) != list(map(name, scenario.states)):
        raise InputError("the belief in start is labelled otherwise than the states; reindex it, or pass an array")
    try:
        belief = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError("start must be a word such as 'uniform', an array of probabilities, or a dict") from None
    if belief.shape not in ((states,), (states, ages)):
        raise InputError(f"the belief in start has the shape {belief.shape}, not ({states},) or ({states}, {ages})")
    if not (belief >= 0).all() or abs(belief.sum() - 1) > 1e-5:
        raise InputError("the belief in start must have no negative entry, and sum to 1")
    return belief.reshape(states, -1).tolist()
