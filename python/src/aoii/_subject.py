"""Calls the user's class for each question in a trace, and collects its answers in the form that the tool reads."""
from __future__ import annotations

import inspect
import json
import reprlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _start
from ._errors import InputError
from ._labels import name
from ._runs import LabelMap, by_action
from ._scenario import Scenario
from ._tool import Json

__tracebackhide__ = True


class NotAFilter(InputError):
    """The class lacks a member that `check` needs, or has it in a form that cannot be read. So the check stops."""


@dataclass(frozen=True)
class Subject:
    """The class or function under test, and how to call it."""

    make: Callable[..., Any]
    numbered: bool
    takes_estimator: bool
    takes_start: bool

    def answers(self, lines: Iterable[str]) -> Iterator[Json]:
        """One answer for each slot line. Each header gets a new instance."""
        for line in map(json.loads, lines):
            if "format" in line:
                case = _RunningFilter(self, line)
            else:
                yield case.answer(line)


class _RunningFilter:
    """One instance of the user's class, working through one case."""

    def __init__(self, subject: Subject, header: Json) -> None:
        traced = Scenario._from_document(header["scenario"])
        self.naming = LabelMap(traced, traced.numbered() if subject.numbered else traced)
        self.states = {name(label): own for own, label in self.naming.states.items()}
        self.actions = {name(label): own for own, label in self.naming.actions.items()}
        self.depth = header["depth"]
        extra = {"estimator": header["estimator"]} if subject.takes_estimator else {}
        if subject.takes_start:
            known = np.zeros((len(traced.states), traced.age_cap + 1))
            known[traced.states.index(traced.initial), 0] = 1
            start = header.get("start", {"belief": known, "estimate": name(traced.initial)})
            extra |= _start.from_header(start, self.naming.states)
        self.filter = subject.make(self.naming.seen, **extra)
        if not callable(self.member("update")):
            raise NotAFilter(f"{type(self.filter).__name__} needs a method update(sensor, observation)")

    def member(self, attribute: str) -> Any:
        """The filter's member of this name, or None if it has none."""
        # getattr with a default would also hide an AttributeError from a bug inside a property.
        if inspect.getattr_static(self.filter, attribute, None) is None:
            return getattr(self.filter, attribute, None)
        return getattr(self.filter, attribute)

    def ask(self, attribute: str, *arguments: object) -> Any:
        """The value of an attribute, a property or a method, or None if there is none."""
        member = self.member(attribute)
        return member(*arguments) if callable(member) else member

    def call(self, method: str, *arguments: object) -> Any:
        """The result of a method, or None if there is no such method.

        This is for what is asked before the update. An attribute of the same name is ignored, because it would hold
        a value from the previous update, which is one slot out of date.
        """
        member = self.member(method)
        return member(*arguments) if callable(member) else None

    def converted(self, attribute: str, value: Any, convert: Callable[[Any], Any], form: str) -> Any:
        """An answer as the tool reads it. A failure here is no crash of the user's code, and must not be called one."""
        try:
            return convert(value)
        except (TypeError, ValueError):
            given = f"{type(value).__name__} {reprlib.repr(value)}"
            raise NotAFilter(f"{type(self.filter).__name__}: {attribute} must be {form}, not the {given}") from None

    def answer(self, slot: Json) -> Json:
        sensor, observation = self.naming.pull(slot)
        answer: Json = {}
        if (chance := self.call("observation_probability", sensor, observation)) is not None:
            answer["observationProbability"] = self.converted("observation_probability", chance, float, "a number")
        if self.depth > 0 and (values := self.call("action_values", self.depth)) is not None:
            named = by_action(values, self.naming.seen)
            answer["actionValues"] = {_name_in_trace(self.actions, action): float(q) for action, q in named.items()}
        if self.depth > 0 and (choice := self.call("choice", self.depth)) is not None:
            answer["choice"] = _name_in_trace(self.actions, choice)

        self.filter.update(sensor, observation)
        if (belief := self.ask("belief")) is not None:
            answer["belief"] = self.converted("belief", belief, _nested_lists, "an array [state, age]")
        if (estimate := self.ask("estimate")) is not None:
            answer["estimate"] = _name_in_trace(self.states, self.converted("estimate", estimate, name, "a state"))
        if (cost := self.ask("expected_aoii")) is not None:
            answer["expectedAoii"] = self.converted("expected_aoii", cost, float, "a number")
        if belief is None and estimate is None:
            raise NotAFilter(f"after update, {type(self.filter).__name__} must have a belief or an estimate")
        return answer


def _nested_lists(belief: Any) -> Any:
    return np.asarray(belief, dtype=float).tolist()


def _name_in_trace(names: dict[str, str], label: object) -> str:
    """The trace's name for a label that the user's code gave.

    An unknown label is marked, so that it cannot pass by happening to equal one of the trace's names.
    """
    return names.get(name(label), f"{name(label)} (no such label)")
