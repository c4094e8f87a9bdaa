"""The belief recursion and look-ahead of docs/model.md in NumPy, as a filter to copy and change.

    aoii check --feature age-aware,prices,channels -- python3 examples/python/belief.py
"""
import json
import sys
from typing import Any, Iterable, Iterator, Optional

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Json = dict[str, Any]
TIE = 1e-9  # Scores this close to the best are tied, so that rounding never decides.


class Model:
    """The problem in a trace header. A belief is an array b[state, age], and an erasure is None."""

    def __init__(self, header: Json) -> None:
        scenario = header["scenario"]
        self.depth: int = header["depth"]
        self.age_aware: bool = header["estimator"] == "age-aware"
        self.states: list[str] = scenario["states"]
        self.P: Array = np.array(scenario["transitions"], dtype=float)
        self.ages: Array = np.arange(scenario["ageCap"] + 1, dtype=float)
        self.reads = {s["name"]: np.array(s["reads"]) for s in scenario["sensors"]}
        self.rho: dict[str, float] = {s["name"]: s.get("success", scenario["success"]) for s in scenario["sensors"]}
        self.price: dict[str, float] = {s["name"]: s.get("price", 0.0) for s in scenario["sensors"]}
        if scenario.get("idle"):
            self.reads["idle"], self.rho["idle"], self.price["idle"] = np.array([]), 0.0, 0.0
        self.initial: Array = np.zeros((len(self.states), len(self.ages)))
        self.initial[self.states.index(scenario["initial"]), 0] = 1

    def step(self, b: Array, a: str, o: Optional[str]) -> tuple[Array, int]:
        """The next belief and its estimate, after pulling a and observing o."""
        # 1. Condition
        if o is not None:
            b = b * (self.reads[a] == o)[:, np.newaxis]
            if not b.any():
                raise ValueError(f"sensor {a} cannot read {o} under this belief")
            b = b / b.sum()
        # 2. Advance: aged(j, min(d + 1, cap)) += b(i, d) P(i, j)
        moved = self.P.T @ b
        aged = np.zeros_like(b)
        aged[:, 1:] = moved[:, :-1]
        aged[:, -1] += moved[:, -1]
        pi = aged.sum(axis=1)
        # 3. Estimate
        score = aged @ self.ages if self.age_aware else pi
        estimate = int(np.flatnonzero(score >= score.max() - TIE)[0])
        # 4. Reset
        aged[estimate] = 0
        aged[estimate, 0] = pi[estimate]
        return aged, estimate

    def cost(self, b: Array) -> float:
        """r(b), the expected AoII."""
        return float((b @ self.ages).sum())

    def probability(self, b: Array, a: str, o: Optional[str]) -> float:
        """T(o | b, a)."""
        return 1 - self.rho[a] if o is None else self.rho[a] * float(b[self.reads[a] == o].sum())

    def action_value(self, b: Array, a: str, depth: int) -> float:
        """Q(b, a) = price(a) + sum over o of T(o | b, a) [r(b') + V(b')], where V is 0 at the last level."""
        q = self.price[a]
        for o in [None, *np.unique(self.reads[a])]:
            if (p := self.probability(b, a, o)) > 0:
                after, _ = self.step(b, a, o)
                value = min(self.action_value(after, n, depth - 1) for n in self.reads) if depth > 1 else 0.0
                q += p * (self.cost(after) + value)
        return q


def answers(lines: Iterable[Json]) -> Iterator[Json]:
    """One answer for each slot line. A header starts afresh."""
    for line in lines:
        if "format" in line:
            model = Model(line)
            b = model.initial
            continue
        a, o = line["sensor"], line["observation"]
        # These two are taken under the belief of the slot before.
        answer: Json = {"observationProbability": model.probability(b, a, o)}
        if model.depth > 0:
            answer["actionValues"] = {n: model.action_value(b, n, model.depth) for n in model.reads}
        b, estimate = model.step(b, a, o)
        yield answer | {"estimate": model.states[estimate], "expectedAoii": model.cost(b), "belief": b.tolist()}


if __name__ == "__main__":
    for result in answers(json.loads(text) for text in sys.stdin if text.strip()):
        print(json.dumps(result))
