"""`solve`, which brackets the least possible mean cost, and its result."""
from __future__ import annotations

import abc
import json
import os
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from . import _files, _tool
from ._conversation import Conversation
from ._errors import InputError
from ._fleet import Fleet
from ._messages import Messages, warn
from ._runs import LabelMap
from ._scenario import Scenario, ScenarioLike
from ._tool import FilePath, Json
from ._writing import write_whole

__tracebackhide__ = True


class _SolverFile(abc.ABC):
    """What a solution and a bound have in common."""

    text: str

    @property
    def holds_last_value(self) -> bool:
        """Whether it is only about the policies that hold the last value."""
        return bool(json.loads(self.text).get("estimator") == "last-value")

    def save(self, path: FilePath) -> None:
        """Writes its file. The write is atomic, so a failure leaves no partial file."""
        write_whole(path, self.text.encode())

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario that was solved."""
        with _tool.scratch() as folder:
            return Scenario.load(_files.argument(self, folder, "solution"))

    @property
    def start(self) -> int:
        """The position in `nodes` of the controller's node in slot 0."""
        return int(self._table()["start"])

    @cached_property
    def nodes(self) -> list[dict[str, Any]]:
        """The controller's nodes, in the scenario's own labels.

        Each has the "estimate" to give, the "sensor" to pull, and "next", a dict from each observation to the position
        of the next node. Its key None is for an erasure.
        """
        table = self._table()
        naming = LabelMap(self.scenario, self.scenario)  # Under a budget a node may idle, though the scenario does not.
        return [
            {
                "estimate": naming.states[node["estimate"]],
                "sensor": naming.actions.get(node["sensor"], node["sensor"]),
                "next": {
                    **{naming.readings[node["sensor"]][name]: to for name, to in node["next"].items()},
                    None: node["erased"],
                },
            }
            for node in table["nodes"]
        ]

    @abc.abstractmethod
    def _table(self) -> dict[str, Any]:
        """The `controller` object of the file."""


@dataclass(frozen=True)
class Solution(_SolverFile):
    """The result of `solve`. The least possible mean cost lies between `lower` and `upper`.

    It holds a finite-state controller, a policy in the form of a table, whose mean cost is at most `upper`. Read that
    from `start` and `nodes`, or run it with `Monitor(scenario, "controller", solution=solution)`.
    """

    lower: float
    upper: float
    controller: dict[str, Any] = field(repr=False)
    """The `controller` object of the solution file, where even numbered states and sensors are named by strings."""
    text: str = field(repr=False)
    """The solution file as the tool wrote it. Converting its numbers to floats could break the certificates."""

    @classmethod
    def load(cls, path: FilePath) -> Solution:
        """Reads a solution file. It is checked to be well formed, and `verify` checks its certificates."""
        return _from_file(*_checked(path, "aoii-solution/1"))

    def _table(self) -> dict[str, Any]:
        return self.controller


@dataclass(frozen=True)
class Bound(_SolverFile):
    """The result of `solve` for a fleet or under a budget. No policy that keeps to it has a mean cost below `lower`.

    Pass it to `compare` as `solution=`, for the bound and the policy "gain-index". Under a budget it also holds a
    controller that keeps to it, with `start` and `nodes` as for a `Solution`. The policy "controller" runs that.
    """

    lower: float
    surcharge: float
    """The Lagrange multiplier on a pull. It is about what one more pull would save."""
    text: str = field(repr=False)
    """The file as the tool wrote it."""

    @classmethod
    def load(cls, path: FilePath) -> Bound:
        """Reads its file. That is checked to be well formed, and `verify` checks its certificates."""
        return _bound(*_checked(path, "aoii-bound/1"))

    @cached_property
    def controller(self) -> dict[str, Any] | None:
        """As for a `Solution`. It is None for a fleet, or if no controller was found that keeps to the budget."""
        found: dict[str, Any] | None = json.loads(self.text).get("controller")
        return found

    def _table(self) -> dict[str, Any]:
        if self.controller is None:
            raise InputError("this bound has no controller: a fleet's never does, and a budget's may need more time")
        return self.controller


def solve(
    scenario: ScenarioLike | Fleet,
    *,
    success: float | None = None,
    gap: float | None = None,
    seconds: float | None = None,
    rounds: int | None = None,
    nodes: int | None = None,
    threads: int | None = None,
    save: FilePath | None = None,
    quiet: bool = False,
    budget: float | None = None,
    pulls: int | None = None,
    estimator: str | None = None,
) -> Any:
    """Finds a lower and an upper bound on the least mean cost that any policy can reach, with no cap on the age.

    It stops when upper / lower - 1 is at most `gap`, or after `seconds` or `rounds`. `nodes` limits the size of the
    controller, and `save` also writes the solution to a file. An interrupt stops it early with a warning, and it
    returns its best so far. A second interrupt drops that.

    It returns a `Solution`, or a `Bound` for a fleet or under a `budget`. `pulls` replaces a fleet's own. With
    `estimator="last-value"` it is about the policies that hold the last value, and is for "controller:last-value" and
    "gain-index:last-value".
    """
    options = _tool.flags(success=success, gap=gap, seconds=seconds, rounds=rounds, nodes=nodes, threads=threads)
    options += _tool.flags(budget=budget, pulls=pulls, estimator=estimator)
    interrupted = False
    with _tool.scratch() as folder:
        arguments = [*options, _files.argument(scenario, folder, "scenario")]
        with Conversation(folder, "solve", arguments, Messages(quiet), output=save) as tool:
            try:
                result = tool.result()
            except KeyboardInterrupt:
                interrupted = True
                tool.pipe.close_outgoing()
                result = tool.result()
        text = result.read_text("utf-8")
    document = json.loads(text)
    solution = _from_file(text, document) if "upper" in document else _bound(text, document)
    if interrupted:
        warn(f"solve was interrupted, and gives its best so far: {solution}")
    return solution


def _checked(path: FilePath, expected_format: str) -> tuple[str, Json]:
    """A file's text and contents, once the tool has found it well formed."""
    read = _files.read_json(path, expected_format)
    with _tool.scratch() as folder:
        _tool.run(folder, "show", ["--format=json", _tool.path_argument(os.path.join(os.curdir, path))])
    return read


def _bound(text: str, document: Json) -> Bound:
    return Bound(_number(document["lower"]), _number(document["surcharge"]), text)


def _from_file(text: str, document: Json) -> Solution:
    return Solution(_number(document["lower"]), _number(document["upper"]), document["controller"], text)


def _number(written: Any) -> float:
    """A number of a file, which may be a fraction in a string."""
    return float(Fraction(written.replace(" ", ""))) if isinstance(written, str) else float(written)
