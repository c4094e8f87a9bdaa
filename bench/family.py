"""Slow sources and priced pulls: the family of problems that bench/solving.py holds the solver to."""
import itertools
import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

Scenario = dict[str, Any]

FLIPS = ["0.3", "0.03", "0.01", "0.001", "0.0001"]
PRICES = [0, 0.1, 1, 10]


def two_states(flip: str, price: float, success: float, delay: int, ages: list[int] | None = None) -> Scenario:
    """Two states that swap with probability `flip`, and one priced sensor that reads the state."""
    stay = str(1 - Fraction(flip))
    return {
        "format": "aoii-scenario/1",
        "states": ["a", "b"],
        "transitions": [[stay, flip], [flip, stay]],
        "sensors": [{"name": "look", "reads": ["a", "b"], "price": price}],
        "success": success,
        "idle": True,
        "delay": delay,
        **({"penalty": {"age": ages}} if ages else {}),
    }


def renewal_cost(flip: float, price: float, success: float, delay: int, aged: bool) -> tuple[float, int]:
    """The least mean cost, and the wait, of "keep the last value, wait, then pull until a reading arrives".

    A cycle runs from one delivery to the next. In its slot k the estimate is wrong with probability e(k), where
    e(k + 1) = flip + (1 - 2 flip) e(k), and the mean age is m(k + 1) = (1 - flip) m(k) + e(k + 1). With a delay of 1
    the reading is a slot old, so an age can outlive a delivery, and m(0) is the fixed point of one cycle. The mean cost
    is a cycle's expected cost over its expected length. Unless `aged`, a wrong estimate costs 1 whatever its age.
    """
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
    low, high = 0, 5_000
    while high - low > 2:
        third = (high - low) // 3
        low, high = (low, high - third) if cost(low + third) <= cost(high - third) else (low + third, high)
    return min((cost(wait), wait) for wait in range(low, high + 1))


def slow_chain(states: int, rate: str, sensors: str, price: float, success: float, delay: int) -> Scenario:
    """A ring with some shortcuts, whose states are left with probabilities of about `rate`.

    "partial" gives two sensors that each read one digit of the state, and "noisy" one that is right 9 times in 10.
    """
    draw = random.Random(states)
    rows = []
    for state in range(states):
        row = [Fraction(0)] * states
        for other in [(state + 1) % states, draw.randrange(states), draw.randrange(states)]:
            row[other] += Fraction(rate) * draw.randint(1, 5) / 10
        row[state] += 1 - sum(row)
        rows.append([str(entry) for entry in row])
    base = int(np.ceil(np.sqrt(states)))
    reads: list[list[Any]] = [[state // base for state in range(states)], [state % base for state in range(states)]]
    if sensors == "noisy":
        reads = [[{str(state): 0.9, str((state + 1) % states): 0.1} for state in range(states)]]
    return {
        "format": "aoii-scenario/1",
        "states": list(range(states)),
        "transitions": rows,
        "sensors": [{"name": f"s{k}", "reads": own, "price": price} for k, own in enumerate(reads)],
        "success": success,
        "idle": price > 0,
        "delay": delay,
    }


def two_state_problems() -> Iterator[tuple[str, Scenario, tuple[float, int]]]:
    """Each problem's name and scenario, with its renewal policy's cost and wait."""
    for flip, price, success, delay in itertools.product(FLIPS, PRICES, [1, 0.8, 0.2], [0, 1]):
        name = f"flip {flip}, price {price}, ρ {success}, delay {delay}"
        yield name, two_states(flip, price, success, delay), renewal_cost(float(flip), price, success, delay, True)
    for flip, price, delay in itertools.product(FLIPS[1:], PRICES[2:], [0, 1]):
        name = f"flip {flip}, price {price}, ρ 0.8, delay {delay}, errors counted"
        yield name, two_states(flip, price, 0.8, delay, [1]), renewal_cost(float(flip), price, 0.8, delay, False)


def chain_problems() -> Iterator[tuple[str, Scenario]]:
    channels = itertools.cycle([(0.8, 1), (0.8, 0), (0.3, 1), (1, 0), (0.5, 1)])
    for states, sensors, rate, price in itertools.product([3, 4, 6, 12], ["partial", "noisy"], FLIPS[2:], [0, 1]):
        success, delay = next(channels)
        name = f"{states} states, {sensors}, rate {rate}, price {price}, ρ {success}, delay {delay}"
        yield name, slow_chain(states, rate, sensors, price, success, delay)


def dense_chain(states: int) -> Scenario:
    """A chain that stays put 6 times in 10 and otherwise moves anywhere, with two sensors that each read one digit."""
    rows = 0.6 * np.eye(states) + 0.4 * np.random.default_rng(1).dirichlet(np.ones(states), states)
    return slow_chain(states, "0.1", "partial", 0, 0.8, 1) | {"transitions": rows.round(12).tolist()}


def largest_problems() -> Iterator[tuple[str, Scenario]]:
    yield "dense, 290 states", dense_chain(290)
    yield "1,024 states, partial, rate 0.001, price 1", slow_chain(1024, "0.001", "partial", 1, 0.8, 1)
    ages = {"penalty": {"age": list(range(1, 257))}}
    yield "150 states, 256 ages, rate 0.01", slow_chain(150, "0.01", "partial", 0, 0.8, 1) | ages
