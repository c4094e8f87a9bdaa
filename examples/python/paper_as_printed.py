"""WRONG ON PURPOSE: equations (7) to (9) and Algorithm 1 of arXiv 2501.13099, with their misprints.

Run it to see how `aoii check` reports and diagnoses a wrong program. Do not copy it: belief.py is the correct version,
and docs/model.md lists the corrections. Each mistake is marked WRONG below.

    aoii check -- python3 examples/python/paper_as_printed.py
"""
import json
import sys
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def divide(x: Array, y: Any) -> Array:
    """x / y, taking 0 / 0 as 0."""
    quotient: Array = x / np.where(y == 0, 1, y)
    return quotient


class Paper:
    def __init__(self, scenario: dict[str, Any]) -> None:
        self.P: Array = np.array(scenario["transitions"], dtype=float)
        self.rho: float = scenario["success"]
        self.reads = {s["name"]: np.array(s["reads"]) for s in scenario["sensors"]}

    def step(self, b: Array, pi: Array, a: str, o: Optional[str]) -> tuple[Array, Array]:
        """The belief b[state, age] and the state probabilities pi, after pulling sensor a and observing o."""
        # For an erasure, (8) defines the updated pi in terms of itself. That is read here as leaving pi unchanged.
        if o is not None:
            delta = self.reads[a] == o
            # WRONG (7): each age has its own divisor. There should be one, the total that agrees with the reading.
            b = divide(delta[:, np.newaxis] * b, b.sum(axis=0))
            # WRONG (8): the divisor is 1, as it sums over all states and not only those that agree.
            pi = divide(delta * pi, pi.sum())
        pi = pi @ self.P
        after = np.zeros_like(b)
        # WRONG (9): the last column of b is dropped. Probability at the age cap should stay at the cap.
        after[:, 1:] = self.P.T @ b[:, :-1]
        after[pi.argmax()] = 0
        after[pi.argmax(), 0] = pi.max()
        return after, pi

    def probability(self, b: Array, a: str, o: Optional[str]) -> float:
        return 1 - self.rho if o is None else self.rho * float(b[self.reads[a] == o].sum())

    def action_value(self, b: Array, pi: Array, a: str, depth: int) -> float:
        """The sum that Algorithm 1 minimises."""
        q = 0.0
        for o in [None, *np.unique(self.reads[a])]:
            after = self.step(b, pi, a, o)
            sigma = min(self.action_value(*after, n, depth - 1) for n in self.reads) if depth > 1 else 0.0
            # WRONG (Algorithm 1): the slot's own cost r(b') is never added, so every action value is 0.
            q += self.probability(b, a, o) * sigma
        return q


def main() -> None:
    for line in (json.loads(text) for text in sys.stdin if text.strip()):
        if "format" in line:
            scenario, depth = line["scenario"], line["depth"]
            paper, states = Paper(scenario), scenario["states"]
            b = np.zeros((len(states), scenario["ageCap"] + 1))
            b[states.index(scenario["initial"]), 0] = 1
            pi = b.sum(axis=1)
            continue
        a, o = line["sensor"], line["observation"]
        answer: dict[str, Any] = {"observationProbability": paper.probability(b, a, o)}
        if depth > 0:
            answer["actionValues"] = {n: paper.action_value(b, pi, n, depth) for n in paper.reads}
        b, pi = paper.step(b, pi, a, o)
        cost = b.sum(axis=0) @ np.arange(b.shape[1])
        print(json.dumps(answer | {"estimate": states[pi.argmax()], "expectedAoii": cost, "belief": b.tolist()}))


if __name__ == "__main__":
    main()
