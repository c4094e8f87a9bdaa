"""Slow sources and scarce pulls: the families of problems that bench/solving.py holds the solver to."""
import math
import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

Scenario = dict[str, Any]

KINDS = ["two states", "tank", "timer", "chain"]


def log_uniform(draw: random.Random, low: float, high: float) -> float:
    """A number of three digits, whose logarithm is uniform."""
    return float(f"{math.exp(draw.uniform(math.log(low), math.log(high))):.3g}")


def source(moves: list[dict[int, float]], reads: list[list[Any]] | None = None) -> Scenario:
    """A chain from each state's moves to the others. By default it has one sensor, which reads the state."""
    states = range(len(moves))
    rows = [[Fraction(str(row.get(to, 0))) for to in states] for row in moves]
    for state, row in enumerate(rows):
        row[state] += 1 - sum(row)
    return {
        "format": "aoii-scenario/1",
        "states": list(states),
        "transitions": [[str(entry) for entry in row] for row in rows],
        "sensors": [{"name": f"s{k}", "reads": own} for k, own in enumerate(reads or [list(states)])],
    }


def tank(levels: int, up: float, down: float) -> Scenario:
    """A level that moves by one step at a time, and whose error is squared."""
    moves = [{to: p for to, p in [(i + 1, up), (i - 1, down)] if 0 <= to < levels} for i in range(levels)]
    return source(moves) | {"penalty": {"weights": [[(i - j) ** 2 for j in range(levels)] for i in range(levels)]}}


def timer(phases: int, slip: float) -> Scenario:
    """A ring that moves on in every slot, unless it slips and stays."""
    return source([{(i + 1) % phases: round(1 - slip, 12)} for i in range(phases)])


def renewal_cost(scenario: Scenario) -> float:
    """The least mean cost of "keep the last value, wait, then pull until a reading arrives".

    A cycle runs from one delivery to the next. In its slot k the estimate is wrong with probability e(k), where
    e(k + 1) = flip + (1 - 2 flip) e(k), and the mean age is m(k + 1) = (1 - flip) m(k) + e(k + 1). With a delay of 1
    the reading is a slot old, so an age can outlive a delivery, and m(0) is the fixed point of one cycle. The mean cost
    is a cycle's expected cost over its expected length. The formula is for two states that swap alike, and is infinite
    for any other scenario.
    """
    rows = scenario["transitions"]
    flip, price = float(Fraction(rows[0][1])), scenario["sensors"][0]["price"]
    success, delay, aged = scenario["success"], scenario["delay"], "penalty" not in scenario
    if len(rows) > 2 or rows[0][1] != rows[1][0] or flip > 0.5:
        return math.inf
    slots = np.arange(20_000)
    wrong = (1 - (1 - 2 * flip) ** (slots + delay)) / 2
    staying = (1 - flip) ** slots
    fresh = np.zeros(len(slots))
    for k in range(1, len(slots)):
        fresh[k] = (1 - flip) * fresh[k - 1] + wrong[k]

    def cost(wait: int) -> float:
        lasts = (1 - success) ** np.maximum(slots - wait, 0)
        ends = success * lasts * (slots >= wait)
        first = delay * flip * (1 + ends @ fresh) / (1 - flip * (ends @ staying))
        penalty = fresh + first * staying if aged else wrong
        return float((lasts @ penalty + price / success) / lasts.sum())

    # The cost falls and then rises with the wait, so a ternary search finds the least.
    low, high = 0, 5_000 if scenario["idle"] else 0
    while high - low > 2:
        third = (high - low) // 3
        low, high = (low, high - third) if cost(low + third) <= cost(high - third) else (low + third, high)
    return min(cost(wait) for wait in range(low, high + 1)) * (1 + 1e-9)


def slow_chain(states: int, rate: float, sensors: str, draw: random.Random) -> Scenario:
    """A ring with some shortcuts, whose states are left with probabilities of about `rate`.

    "partial" gives two sensors that each read one digit of the state, "noisy" one that is right 9 times in 10, and
    "exact" one that is always right.
    """
    moves: list[dict[int, float]] = [{} for _ in range(states)]
    for state, row in enumerate(moves):
        for other in [(state + 1) % states, draw.randrange(states), draw.randrange(states)]:
            row[other] = round(row.get(other, 0) + rate * draw.randint(1, 5) / 10, 12)
    base = math.ceil(math.sqrt(states))
    reads: dict[str, list[list[Any]]] = {
        "partial": [[state // base for state in range(states)], [state % base for state in range(states)]],
        "noisy": [[{str(state): 0.9, str((state + 1) % states): 0.1} for state in range(states)]],
    }
    return source(moves, reads.get(sensors))


def with_channel(scenario: Scenario, price: float, success: float, delay: int) -> Scenario:
    sensors = [sensor | {"price": price} for sensor in scenario["sensors"]]
    return scenario | {"sensors": sensors, "success": success, "idle": price > 0, "delay": delay}


def random_source(draw: random.Random, kind: str, states: int, priced: bool, exact: bool) -> Scenario:
    """A source of one kind, with every number drawn over its range. One in eight counts errors, whatever their age."""
    if kind == "two states":
        flip = log_uniform(draw, 1e-4, 0.3)
        scenario = source([{1: flip}, {0: draw.choice([flip, log_uniform(draw, flip / 3, flip * 3)])}])
    elif kind == "tank":
        up = log_uniform(draw, 1e-3, 0.2)
        scenario = tank(states, up, draw.choice([up, log_uniform(draw, up / 2, up * 2)]))
    elif kind == "timer":
        scenario = timer(draw.randint(2, states), log_uniform(draw, 1e-3, 0.1))
    else:
        sensors = "exact" if exact else draw.choice(["partial", "noisy"])
        scenario = slow_chain(states, log_uniform(draw, 1e-4, 0.01), sensors, draw)
    if draw.random() < 1 / 8:
        scenario["penalty"] = scenario.get("penalty", {}) | {"age": [1]}
    highest = {"tank": 100, "chain": 1}.get(kind, 10)
    price = log_uniform(draw, 0.1, highest) if priced and draw.random() < 3 / 4 else 0
    return with_channel(scenario, price, min(round(draw.uniform(0.2, 1.2), 2), 1), draw.randint(0, 1))


def random_problem(number: int, sizes: list[int], exact: bool) -> tuple[str, Scenario, list[str]]:
    """The name, the scenario or fleet, and the options of solve, for one numbered draw.

    The kinds take turns. Half of the draws have only prices, a quarter a budget, and a quarter are fleets of up to
    three different sources of that kind.
    """
    draw = random.Random(number)
    kind, limit = KINDS[number % 4], ["price", "budget", "price", "fleet"][number // 4 % 4]

    def one() -> Scenario:
        return random_source(draw, kind, draw.choice(sizes), limit == "price", exact)

    name = f"{kind}, {limit}, {number}"
    if limit != "fleet":
        return name, one(), ["--budget", str(log_uniform(draw, 0.003, 0.5))] if limit == "budget" else []
    sources = [
        {"name": f"kind{k}", "scenario": one(), "weight": log_uniform(draw, 0.3, 3), "count": draw.randint(2, 50)}
        for k in range(draw.randint(1, 3))
    ]
    pulls = math.ceil(log_uniform(draw, 0.01, 0.5) * sum(int(str(entry["count"])) for entry in sources))
    return name, {"format": "aoii-fleet/1", "pulls": pulls, "sources": sources}, []


def dense_chain(states: int) -> Scenario:
    """A chain that stays put 6 times in 10 and otherwise moves anywhere, with two sensors that each read one digit."""
    rows = 0.6 * np.eye(states) + 0.4 * np.random.default_rng(1).dirichlet(np.ones(states), states)
    return large_chain(states, 0.1, 0) | {"transitions": rows.round(12).tolist()}


def large_chain(states: int, rate: float, price: float) -> Scenario:
    return with_channel(slow_chain(states, rate, "partial", random.Random(states)), price, 0.8, 1)


def largest_problems() -> Iterator[tuple[str, Scenario]]:
    yield "dense, 290 states", dense_chain(290)
    yield "1,024 states, partial, rate 0.001, price 1", large_chain(1024, 0.001, 1)
    yield "150 states, 256 ages, rate 0.01", large_chain(150, 0.01, 0) | {"penalty": {"age": list(range(1, 257))}}
