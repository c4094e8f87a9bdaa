"""A correct belief update and look-ahead in NumPy, written as a program that `aoii check` can test.

    aoii check -- python3 examples/python/belief.py

To test your own code, copy this file, and make `answers` at the bottom call your code in place of `Model`. (To test a
Python class with no such program, see aoii.check in docs/python.md.)

How it talks to `aoii check`: it reads one JSON object from each line of standard input. A line with the key "format" is
a header, which gives a scenario and starts a new run at slot 0. Every other line is one slot, and gives the sensor that
was pulled and the observation that arrived. For each slot the program prints one line of JSON with its answers. Any
answer may be left out, as long as "belief" or "estimate" is there. docs/formats.md has the details.

The symbols are those of docs/model.md. The belief b[i, d] is the probability of state i and age d, a is the sensor, and
o is the observation. This file covers the general model too, so it passes with every --feature. For the paper's model
alone, the delay is 1, the estimator is "map", no sensor is noisy or priced, and the cost of a slot is the age.
"""
import json
import sys
from typing import Any, Iterable, Iterator, NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Json = dict[str, Any]
TIE = 1e-9  # A score this close to the best counts as tied with it, so that rounding error does not break ties.


class Knowledge(NamedTuple):
    """What the monitor carries from slot to slot: the belief b[state, age], and its estimate."""

    b: Array
    estimate: int


def first_best(scores: Array) -> int:
    """The first position whose score ties with the largest."""
    return int(np.flatnonzero(scores >= scores.max() - TIE)[0])


def likelihoods(reads: list[Any]) -> dict[str, Array]:
    """For each reading o, the vector of its probabilities L(i, o) in the states i.

    An entry of `reads` is a state's one reading, or for a noisy sensor a dict from readings to probabilities.
    """
    rows = [entry if isinstance(entry, dict) else {entry: 1.0} for entry in reads]
    readings = dict.fromkeys(o for row in rows for o in row)
    return {o: np.array([row.get(o, 0.0) for row in rows], dtype=float) for o in readings}


class Model:
    """The scenario of one header, and the formulas on it. Sensors and readings are names, and an erasure is None."""

    def __init__(self, header: Json) -> None:
        scenario = header["scenario"]
        self.depth: int = header["depth"]  # The number of slots to look ahead. At 0, no action values are wanted.
        self.estimator: str = header["estimator"]
        self.states: list[str] = scenario["states"]
        self.P: Array = np.array(scenario["transitions"], dtype=float)  # P[from, to]
        self.delay: int = scenario.get("delay", 1)
        self.L = {s["name"]: likelihoods(s["reads"]) for s in scenario["sensors"]}
        # rho is the probability that a reading arrives. A sensor may have its own.
        self.rho: dict[str, float] = {s["name"]: s.get("success", scenario["success"]) for s in scenario["sensors"]}
        self.price: dict[str, float] = {s["name"]: s.get("price", 0.0) for s in scenario["sensors"]}
        if scenario.get("idle"):  # Idling is a free action whose reading never arrives.
            self.L["idle"], self.rho["idle"], self.price["idle"] = {}, 0.0, 0.0

        # A slot costs f[age] * W[state, estimate]. By default f[d] = d and W is 1 off the diagonal, so the cost is the
        # age. The scenario may list f(1), f(2) and so on, and the last of those holds for all older ages.
        n, cap, penalty = len(self.states), scenario["ageCap"], scenario.get("penalty", {})
        listed = penalty.get("age", range(1, cap + 1))
        self.f: Array = np.array([0, *(listed[min(d, len(listed) - 1)] for d in range(cap))], dtype=float)
        self.W: Array = np.array(penalty.get("weights", 1 - np.eye(n)), dtype=float)

        # In slot 0 the state is known and the age is 0.
        self.initial = Knowledge(np.zeros((n, cap + 1)), self.states.index(scenario["initial"]))
        self.initial.b[self.initial.estimate, 0] = 1
        if "start" in header:  # Or else the header says what the monitor believes then.
            start = header["start"]
            self.initial = Knowledge(np.array(start["belief"], dtype=float), self.states.index(start["estimate"]))

    def condition(self, b: Array, a: str, o: Optional[str]) -> Array:
        """Bayes' rule. It divides by one total for the whole belief, and not by one for each age."""
        if o is None:  # An erasure says nothing about the state.
            return b
        kept = b * self.L[a][o][:, np.newaxis]
        if not kept.any():
            raise ValueError(f"sensor {a} cannot read {o} under this belief")
        kept /= kept.sum()
        return kept

    def advance(self, b: Array) -> Array:
        """Moves the source one slot on, and adds 1 to every age: aged(j, min(d + 1, cap)) += b(i, d) P(i, j)."""
        moved = self.P.T @ b  # Row i of P holds the moves out of state i, so this needs the transpose.
        aged = np.zeros_like(b)
        aged[:, 1:] = moved[:, :-1]
        aged[:, -1] += moved[:, -1]  # Probability that is at the cap stays there.
        return aged

    def step(self, known: Knowledge, a: str, o: Optional[str]) -> Knowledge:
        """The belief and the estimate one slot later, after pulling a and observing o."""
        # 1 and 2. Condition and advance. With a delay of 1 the reading describes the previous slot, so conditioning
        # comes first. With no delay it describes the new slot, so the source moves first.
        if self.delay == 1:
            read = self.condition(known.b, a, o)
            aged = self.advance(read)
        else:
            read = aged = self.condition(self.advance(known.b), a, o)
        pi = aged.sum(axis=1)  # The probability of each state.
        # 3. Estimate.
        if self.estimator == "map":  # The most probable state.
            estimate = first_best(pi)
        elif self.estimator == "age-aware":  # The estimate with the least expected cost in this slot.
            estimate = first_best(-(aged @ self.f) @ self.W)
        else:  # "last-value": the state that the last reading pointed to.
            estimate = known.estimate if o is None else first_best(read.sum(axis=1))
        # 4. Reset. If the source is in the estimated state, the monitor is right, so the age there is 0.
        aged[estimate] = 0
        aged[estimate, 0] = pi[estimate]
        return Knowledge(aged, estimate)

    def cost(self, known: Knowledge) -> float:
        """r(b), the expected cost of the slot. With the default penalty it is the expected AoII."""
        return float(known.b @ self.f @ self.W[:, known.estimate])

    def probability(self, known: Knowledge, a: str, o: Optional[str]) -> float:
        """T(o | b, a), the probability that pulling a brings the observation o."""
        if o is None:
            return 1 - self.rho[a]
        pi = known.b.sum(axis=1)
        return self.rho[a] * float((pi if self.delay == 1 else pi @ self.P) @ self.L[a][o])

    def action_value(self, known: Knowledge, a: str, depth: int) -> float:
        """The expected cost of the next `depth` slots, if a is pulled first and the best sensors after it.

        Q(b, a) = price(a) + sum over o of T(o | b, a) [r(b') + V(b')]. Here b' is the belief after o, and V(b') is its
        least action value at depth - 1, or 0 if no slots are left.
        """
        q = self.price[a]
        for o in [None, *self.L[a]]:
            if (p := self.probability(known, a, o)) > 0:
                after = self.step(known, a, o)
                value = min(self.action_value(after, n, depth - 1) for n in self.L) if depth > 1 else 0.0
                q += p * (self.cost(after) + value)
        return q


def answers(lines: Iterable[Json]) -> Iterator[Json]:
    """Gives one dict of answers for each slot line. A header starts a new run, and gets no answer."""
    for line in lines:
        if "format" in line:
            model = Model(line)
            known = model.initial
            continue
        a, o = line["sensor"], line["observation"]
        # These answers describe the pull, so they use the belief from before the update.
        answer: Json = {"observationProbability": model.probability(known, a, o)}
        if model.depth > 0:
            q = {n: model.action_value(known, n, model.depth) for n in model.L}
            cheapest = first_best(-np.array(list(q.values())))
            answer |= {"actionValues": q, "choice": list(q)[cheapest]}
        # The rest describe the new slot.
        known = model.step(known, a, o)
        answer |= {"estimate": model.states[known.estimate], "expectedAoii": model.cost(known)}
        yield answer | {"belief": known.b.tolist()}


if __name__ == "__main__":
    for result in answers(json.loads(text) for text in sys.stdin if text.strip()):
        print(json.dumps(result))
