"""A user's policy for a fleet: what it sees, and how its scores are checked."""
from __future__ import annotations

import json
import struct
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _pipe, _policy
from ._alignment import axis_names
from ._errors import Error, InputError
from ._fleet import Fleet
from ._labels import BOOLEANS, Label, abbreviated, as_array, is_na, name
from ._pipe import Pipe
from ._policy import Policy
from ._snapshot import depth_message

__tracebackhide__ = True


class FleetView:
    """What a fleet's monitor knows in one slot. Arrays are over the sources, in the order of `fleet.names`.

    It never shows the true states. Read `gains`, `state_probabilities` and `age_moments` during the call.
    """

    def __init__(self, fleet: Fleet, message: bytes, pipe: Pipe, rng: np.random.Generator) -> None:
        self.fleet = fleet
        """The fleet, at this point of the sweep."""
        self.rng = rng
        """This run's own random numbers, which the comparison's seed fixes."""
        self._message = message
        self._pipe: Pipe | None = pipe
        self._beliefs: list[NDArray[np.float64]] | None = None

    @property
    def slot(self) -> int:
        """The number of this slot, from 0."""
        slot: int = struct.unpack_from("q", self._message)[0]
        return slot

    @property
    def since_delivery(self) -> NDArray[np.int64]:
        """The slots since each source's last reading arrived, or since slot 0."""
        return np.frombuffer(self._message, np.int64, len(self.fleet), 8).copy()

    @property
    def expected_aoii(self) -> NDArray[np.float64]:
        """Each source's expected AoII or penalty, before its weight."""
        return np.frombuffer(self._message, np.float64, len(self.fleet), 8 + 8 * len(self.fleet)).copy()

    @property
    def estimates(self) -> list[Label]:
        """The state that the monitor estimates for each source."""
        positions = np.frombuffer(self._message, np.int32, offset=8 + 16 * len(self.fleet)).tolist()
        return [scenario.states[position] for scenario, position in zip(self.fleet.scenarios, positions)]

    @property
    def state_probabilities(self) -> list[NDArray[np.float64]]:
        """Each source's π. It is a list, as the sources may have different numbers of states."""
        return [own.copy() for own in self._parts()[0::2]]

    @property
    def age_moments(self) -> list[NDArray[np.float64]]:
        """Each source's m, as in `View`."""
        return [own.copy() for own in self._parts()[1::2]]

    def gains(self, depth: int) -> NDArray[np.float64]:
        """What a pull of each source would save over `depth` slots, with its weight. These are MPC's scores."""
        return np.frombuffer(self._ask(_pipe.GAINS, depth_message(depth))).copy()

    def __repr__(self) -> str:
        return f"<aoii.FleetView of {len(self.fleet):,} sources in slot {self.slot}>"

    def _parts(self) -> list[NDArray[np.float64]]:
        if self._beliefs is None:
            sizes = np.repeat([len(scenario.states) for scenario in self.fleet.scenarios], 2)
            self._beliefs = np.split(np.frombuffer(self._ask(_pipe.BELIEFS)), sizes.cumsum()[:-1])
        return self._beliefs

    def _ask(self, kind: int, contents: bytes = b"") -> bytes:
        if self._pipe is None:
            raise Error(f"this view is of slot {self.slot}, which has passed; keep the arrays that you need from it")
        self._pipe.send(kind, contents)
        return self._pipe.reply(self._pipe.receive())


class Scorer:
    """Runs a policy on one run of a fleet."""

    def __init__(self, policies: Sequence[Policy], start: bytes, pipe: Pipe) -> None:
        document = json.loads(start)
        self._policy = policies[document["policy"]]
        if self._policy.batched or not self._policy.paced or _policy.gives_estimates(self._policy):
            raise InputError(f"{self._policy.name}: batched, paced and an estimate of one's own are not for a fleet")
        self._rule, _ = _policy.start(self._policy)
        self._fleet, self._pipe = Fleet._from_document(document["fleet"]), pipe
        self._rng = np.random.default_rng(document["seed"])

    def answer(self, question: bytes) -> bytes:
        view = FleetView(self._fleet, question, self._pipe, self._rng)
        try:
            returned = self._rule(view)
        except Exception as error:
            _policy.note_origin(error, self._policy, view.slot)
            raise
        view._pipe = None
        if isinstance(returned, Mapping) or axis_names(returned) is not None:
            returned = self._by_name(returned, view.slot)
        scores = _scores(returned)
        if scores.shape != (len(self._fleet),) or scores.dtype.kind not in "fiu":
            shown = f"an array of {scores.dtype} of shape {scores.shape}" if scores.ndim else repr(returned)
            raise InputError(
                f"slot {view.slot}: {self._policy.name} returned {shown}, but a fleet's policy gives a number for each "
                f"of its {len(self._fleet):,} sources, or a boolean"
            )
        return scores.astype(np.float64).tobytes()

    def _by_name(self, scores: Any, slot: int) -> list[Any]:
        """The scores of a dict or a labelled Series, in the fleet's order."""
        named = {name(key): score for key, score in scores.items()}
        if len(scores) != len(self._fleet) or named.keys() != set(self._fleet.names):
            raise InputError(
                f"slot {slot}: {self._policy.name} returned scores for {abbreviated(list(named))}, but the sources are "
                f"{abbreviated(self._fleet.names)}"
            )
        return [named[source] for source in self._fleet.names]


def _scores(returned: Any) -> NDArray[Any]:
    """An answer as scores. A source that is False or masked gets -inf, so it is never pulled. True counts as 1."""
    if isinstance(returned, np.ma.MaskedArray):
        scores = _scores(returned.data)
        return np.where(returned.mask, -np.inf, scores) if scores.dtype.kind in "fiu" else scores
    given = as_array(returned)
    if given.dtype == bool:
        return np.where(given, 1.0, -np.inf)
    if given.dtype != object or given.ndim != 1:
        return given
    # In a mask, pandas itself takes NA for False. Among numbers it may stand for NaN, so there it is refused.
    is_mask = all(type(item) in BOOLEANS or is_na(item) for item in given)
    items = [False if is_mask and is_na(item) else item for item in given]
    return as_array([(1.0 if item else -np.inf) if type(item) in BOOLEANS else item for item in items])
