"""Puts the tool's questions to a user's policy, and checks the answers."""
from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _policy
from ._errors import InputError
from ._labels import BOOLEANS, Label, abbreviated, as_array, name
from ._policy import Policy
from ._scenario import IDLE
from ._snapshot import Runs, Snapshot
from ._view import BatchView, Generators, View

__tracebackhide__ = True


class Answerer:
    """Runs one policy on one batch of runs."""

    def __init__(self, policy: Policy, runs: Runs, seed: int) -> None:
        self._policy, self._runs, self._generators = policy, runs, Generators(seed)
        copies = 1 if policy.batched else runs.count
        self._rules, self._estimators = zip(*(_policy.start(policy) for _ in range(copies)))
        self._actions = _Choices("actions", runs.scenario.actions)
        self._states = _Choices("states", runs.scenario.states)
        self._pack = struct.Struct(f"{runs.count}i").pack

    def answer(self, question: bytes, estimating: bool) -> bytes:
        now = self._now = Snapshot(self._runs, question, estimating)
        generators = self._generators
        functions, choices = (self._estimators, self._states) if estimating else (self._rules, self._actions)
        try:
            if self._policy.batched:
                returned = functions[0](BatchView(now, generators))
            else:
                unasked = choices.labels[0]
                returned = [
                    functions[run](View(now, run, generators)) if asked else unasked
                    for run, asked in enumerate(now.asked)
                ]
        except Exception as error:
            _policy.note_origin(error, self._policy, now.slot)
            raise
        now.expire()

        answers, table = self._unbatched(returned, choices) if self._policy.batched else (returned, choices.by_label)
        try:
            # True equals 1, so it would pass for a label. But it could well mean "pull", and 1 be "idle".
            if table is choices.by_number or BOOLEANS.isdisjoint([type(answer) for answer in answers]):
                return self._pack(*map(table.__getitem__, answers))
        except (KeyError, TypeError):
            pass
        return self._pack(*(self._position(answer, run, choices, table) for run, answer in enumerate(answers)))

    def _unbatched(self, returned: Any, choices: _Choices) -> tuple[list[Any], dict[Any, int]]:
        """A batched policy's answers as a list, and the table to look them up in. Integers are positions."""
        if isinstance(returned, np.ma.MaskedArray):
            # A mask may hide only the answers that do not count.
            answers, table = self._unbatched(returned.data, choices)
            for run in np.flatnonzero(returned.mask):
                if self._now.asked[run]:
                    raise self._bad(f"returned a masked item in replication {run}; fill it with an answer")
            return answers, table
        array = as_array(returned)
        if array.shape != (self._runs.count,):
            shown = f"an array of shape {array.shape}" if array.ndim else repr(returned)
            raise self._bad(f"returned {shown}, but needs one item for each of the {self._runs.count} replications")
        if array.dtype.kind == "f":
            raise self._bad(f"returned floats, but needs labels, or whole positions in scenario.{choices.what}")
        if array.dtype.kind not in "iu":
            return array.tolist(), choices.by_label
        if choices.is_ambiguous:
            raise self._bad(
                f"returned whole numbers, which could be positions or the labels {abbreviated(choices.labels)}; "
                "use scenario.numbered(0), where those agree, or return the labels with .astype(str)"
            )
        # Labels such as 10 and 20 cannot be mistaken for positions, so both are taken.
        return array.tolist(), choices.by_number

    def _position(self, answer: Any, run: int, choices: _Choices, table: dict[Any, int]) -> int:
        """The slow way to look an answer up, which takes any form of a label and explains a wrong one."""
        if not self._now.asked[run]:
            return 0
        try:
            return table[answer if table is choices.by_number else name(answer)]
        except (KeyError, InputError):
            pass
        problem = f"which is not one of scenario.{choices.what}: {abbreviated(choices.labels)}"
        if table is choices.by_number:
            problem = f"but positions in scenario.{choices.what} go from 0 to {len(choices.labels) - 1}"
        elif isinstance(answer, str) and answer == IDLE and not self._now.estimating:
            problem = "but the scenario does not allow idling; use scenario.replace(idle=True), or give a budget="
        elif type(answer) in BOOLEANS:
            problem += "; choose between two of them by the condition, as with np.where"
        elif isinstance(answer, (int, np.integer)):
            problem += f"; for a position, return view.scenario.{choices.what}[position]"
        elif isinstance(answer, tuple) and len(answer) == 2:
            problem += "; to give an estimate too, use aoii.Policy(function, estimate=...)"
        raise self._bad(f"returned {answer!r} in replication {run}, {problem}")

    def _bad(self, what: str) -> InputError:
        who = f"the estimate of {self._policy.name}" if self._now.estimating else self._policy.name
        return InputError(f"slot {self._now.slot}: {who} {what}")


class _Choices:
    """The answers that are allowed, with tables from each to its position."""

    def __init__(self, what: str, labels: Sequence[Label]) -> None:
        self.what, self.labels = what, tuple(labels)
        self.by_label = {key: place for place, label in enumerate(labels) for key in (label, name(label))}
        self.by_position = {place: place for place in range(len(labels))}
        self.by_number = self.by_position | {one: place for place, one in enumerate(labels) if isinstance(one, int)}
        self.is_ambiguous = any(label != place and label in self.by_position for place, label in enumerate(labels))
