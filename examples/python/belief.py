"""The belief recursion and look-ahead of docs/model.md in NumPy, as a filter to copy and change.

    aoii check -- python3 examples/python/belief.py

It covers the general model too, so it passes with every --feature.
"""
import json
import sys
from typing import Any, Iterable, Iterator, NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Json = dict[str, Any]
TIE = 1e-9  # Scores this close to the best are tied, so that rounding never decides.


class Known(NamedTuple):
    """What the monitor carries from slot to slot: the belief b[state, age], and its estimate."""

    b: Array
    estimate: int


def first_best(scores: Array) -> int:
    return int(np.flatnonzero(scores >= scores.max() - TIE)[0])


def likelihoods(reads: list[Any]) -> dict[str, Array]:
    """For each reading o, L(i, o) over the states i. A plain name has probability 1."""
    rows = [entry if isinstance(entry, dict) else {entry: 1.0} for entry in reads]
    readings = dict.fromkeys(o for row in rows for o in row)
    return {o: np.array([row.get(o, 0.0) for row in rows], dtype=float) for o in readings}


class Model:
    """The problem in a trace header. An erasure is None."""

    def __init__(self, header: Json) -> None:
        scenario = header["scenario"]
        self.depth: int = header["depth"]
        self.estimator: str = header["estimator"]
        self.states: list[str] = scenario["states"]
        self.P: Array = np.array(scenario["transitions"], dtype=float)
        self.delay: int = scenario.get("delay", 1)
        self.L = {s["name"]: likelihoods(s["reads"]) for s in scenario["sensors"]}
        self.rho: dict[str, float] = {s["name"]: s.get("success", scenario["success"]) for s in scenario["sensors"]}
        self.price: dict[str, float] = {s["name"]: s.get("price", 0.0) for s in scenario["sensors"]}
        if scenario.get("idle"):
            self.L["idle"], self.rho["idle"], self.price["idle"] = {}, 0.0, 0.0

        # A slot costs f(age) W(state, estimate). By default that is the age.
        n, cap, penalty = len(self.states), scenario["ageCap"], scenario.get("penalty", {})
        listed = penalty.get("age", range(1, cap + 1))
        self.f: Array = np.array([0, *(listed[min(d, len(listed) - 1)] for d in range(cap))], dtype=float)
        self.W: Array = np.array(penalty.get("weights", 1 - np.eye(n)), dtype=float)

        self.initial = Known(np.zeros((n, cap + 1)), self.states.index(scenario["initial"]))
        self.initial.b[self.initial.estimate, 0] = 1

    def condition(self, b: Array, a: str, o: Optional[str]) -> Array:
        if o is None:
            return b
        kept = b * self.L[a][o][:, np.newaxis]
        if not kept.any():
            raise ValueError(f"sensor {a} cannot read {o} under this belief")
        kept /= kept.sum()
        return kept

    def advance(self, b: Array) -> Array:
        """aged(j, min(d + 1, cap)) += b(i, d) P(i, j)"""
        moved = self.P.T @ b
        aged = np.zeros_like(b)
        aged[:, 1:] = moved[:, :-1]
        aged[:, -1] += moved[:, -1]
        return aged

    def step(self, known: Known, a: str, o: Optional[str]) -> Known:
        """One slot on, after pulling a and observing o."""
        # 1 and 2. Condition the belief about the slot that the pull read, and advance.
        if self.delay == 1:
            read = self.condition(known.b, a, o)
            aged = self.advance(read)
        else:
            read = aged = self.condition(self.advance(known.b), a, o)
        pi = aged.sum(axis=1)
        # 3. Estimate
        if self.estimator == "map":
            estimate = first_best(pi)
        elif self.estimator == "age-aware":
            estimate = first_best(-(aged @ self.f) @ self.W)
        else:
            estimate = known.estimate if o is None else first_best(read.sum(axis=1))
        # 4. Reset
        aged[estimate] = 0
        aged[estimate, 0] = pi[estimate]
        return Known(aged, estimate)

    def cost(self, known: Known) -> float:
        """r(b), the expected AoII or penalty."""
        return float(known.b @ self.f @ self.W[:, known.estimate])

    def probability(self, known: Known, a: str, o: Optional[str]) -> float:
        """T(o | b, a)."""
        if o is None:
            return 1 - self.rho[a]
        pi = known.b.sum(axis=1)
        return self.rho[a] * float((pi if self.delay == 1 else pi @ self.P) @ self.L[a][o])

    def action_value(self, known: Known, a: str, depth: int) -> float:
        """Q(b, a) = price(a) + sum over o of T(o | b, a) [r(b') + V(b')], where V is 0 at the last level."""
        q = self.price[a]
        for o in [None, *self.L[a]]:
            if (p := self.probability(known, a, o)) > 0:
                after = self.step(known, a, o)
                value = min(self.action_value(after, n, depth - 1) for n in self.L) if depth > 1 else 0.0
                q += p * (self.cost(after) + value)
        return q


def answers(lines: Iterable[Json]) -> Iterator[Json]:
    """One answer for each slot line. A header starts afresh."""
    for line in lines:
        if "format" in line:
            model = Model(line)
            known = model.initial
            continue
        a, o = line["sensor"], line["observation"]
        # These are taken under the belief of the slot before.
        answer: Json = {"observationProbability": model.probability(known, a, o)}
        if model.depth > 0:
            q = {n: model.action_value(known, n, model.depth) for n in model.L}
            answer |= {"actionValues": q, "choice": list(q)[first_best(-np.array(list(q.values())))]}
        known = model.step(known, a, o)
        answer |= {"estimate": model.states[known.estimate], "expectedAoii": model.cost(known)}
        yield answer | {"belief": known.b.tolist()}


if __name__ == "__main__":
    for result in answers(json.loads(text) for text in sys.stdin if text.strip()):
        print(json.dumps(result))
