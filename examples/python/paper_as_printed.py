"""WRONG ON PURPOSE: equations (7) to (9) and Algorithm 1 of arXiv 2501.13099, with their misprints.

It shows what a failure looks like. docs/model.md lists the corrections, and belief.py is the one to copy.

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
        # (8) defines its erasure case by itself, so pi is left alone there.
        if o is not None:
            delta = self.reads[a] == o
            b = divide(delta[:, np.newaxis] * b, b.sum(axis=0))  # (7): one divisor for each age
            pi = divide(delta * pi, pi.sum())  # (8): the divisor has no delta
        pi = pi @ self.P
        after = np.zeros_like(b)
        after[:, 1:] = self.P.T @ b[:, :-1]  # (9): the last column of b goes nowhere
        after[pi.argmax()] = 0
        after[pi.argmax(), 0] = pi.max()
        return after, pi

    def probability(self, b: Array, a: str, o: Optional[str]) -> float:
        return 1 - self.rho if o is None else self.rho * float(b[self.reads[a] == o].sum())

    def action_value(self, b: Array, pi: Array, a: str, depth: int) -> float:
        """The sum that Algorithm 1 minimises. It never adds r(b'), and the terminal cost is 0."""
        q = 0.0
        for o in [None, *np.unique(self.reads[a])]:
            after = self.step(b, pi, a, o)
            sigma = min(self.action_value(*after, n, depth - 1) for n in self.reads) if depth > 1 else 0.0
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
