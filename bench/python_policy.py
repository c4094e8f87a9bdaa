"""Usage: python_policy.py [REPLICATIONS | memory]

Times a threshold policy written in Python, in `aoii.compare` and in three NumPy simulators of the same policy. It needs
the package to be installed. The programs take turns for three rounds, and each keeps its best. Start-up is included.
With "memory", it prints the peak memory of both processes as the slots grow, on Linux.
"""
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import aoii

P = np.array([[0.8, 0.15, 0.05], [0.2, 0.6, 0.2], [0.05, 0.25, 0.7]])
READS = np.array([0, 1, 2])
SUCCESS, LEVEL, ROUNDS = 0.8, 0.6, 3
MACHINE = aoii.Scenario(P, [READS], success=SUCCESS, idle=True)


def threshold(view: aoii.View) -> Any:
    return "idle" if view.expected_aoii < LEVEL else view.scenario.actions[0]


def batched_threshold(view: aoii.BatchView) -> Any:
    return np.where(view.expected_aoii < LEVEL, 1, 0)


def plain_numpy(slots: int, replications: int) -> float:
    """The paper's recursion on the belief [state, age], written as in docs/getting-started.md."""
    rng, ages, total = np.random.default_rng(1), np.arange(MACHINE.age_cap + 1), 0.0
    for _ in range(replications):
        state, cost, b = 0, 0.0, np.zeros((3, len(ages)))
        b[0, 0] = 1
        for _ in range(slots // replications):
            if cost >= LEVEL and rng.random() < SUCCESS:
                b = b * (READS == READS[state])[:, None]
            moved = P.T @ (b / b.sum())
            b = np.zeros_like(moved)
            b[:, 1:] = moved[:, :-1]
            b[:, -1] += moved[:, -1]
            mass = b.sum(axis=1)
            estimate = mass.argmax()
            b[estimate] = 0
            b[estimate, 0] = mass[estimate]
            cost = b.sum(axis=0) @ ages
            total += cost
            state = rng.choice(3, p=P[state])
    return total / slots


def tuned_numpy(slots: int, replications: int) -> float:
    """It keeps only π and m, and draws its random numbers beforehand. It has no cap, which no age here reaches."""
    rng, cumulative, total = np.random.default_rng(1), P.cumsum(axis=1), 0.0
    for _ in range(replications):
        state, cost, pi, m = 0, 0.0, np.eye(3)[0], np.zeros(3)
        for move, channel in rng.random((slots // replications, 2)).tolist():
            if cost >= LEVEL and channel < SUCCESS:
                agrees = READS == READS[state]
                evidence = pi @ agrees
                pi, m = pi * agrees / evidence, m * agrees / evidence
            pi, m = pi @ P, (m + pi) @ P
            m[pi.argmax()] = 0
            cost = m.sum()
            total += cost
            state = int(cumulative[state].searchsorted(move))
    return total / slots


def vectorised_numpy(slots: int, replications: int) -> float:
    """The same, with all the runs in one array."""
    rng, cumulative, total, runs = np.random.default_rng(1), P.cumsum(axis=1), 0.0, np.arange(replications)
    state, cost = np.zeros(replications, dtype=int), np.zeros(replications)
    pi, m = np.eye(3)[state], np.zeros((replications, 3))
    for _ in range(slots // replications):
        move, channel = rng.random((2, replications))
        agrees = (READS == READS[state][:, None]) | ((cost < LEVEL) | (channel >= SUCCESS))[:, None]
        weight = agrees / (pi * agrees).sum(axis=1, keepdims=True)
        pi, m = (pi * weight) @ P, ((m + pi) * weight) @ P
        m[runs, pi.argmax(axis=1)] = 0
        cost = m.sum(axis=1)
        total += cost.sum()
        state = (move[:, None] >= cumulative[state, :-1]).sum(axis=1)
    return total / slots


def compared(policy: aoii.Policy) -> Callable[[int, int], float]:
    def run(slots: int, replications: int) -> float:
        [row] = aoii.compare(MACHINE, policy=policy, slots=slots, replications=replications)
        return float(row["meanAoii"])

    return run


def main(replications: int) -> None:
    programs = {
        "Plain NumPy": (plain_numpy, 100_000),
        "Tuned NumPy": (tuned_numpy, 200_000),
        "Tuned NumPy, with all the runs in one array": (vectorised_numpy, 1_000_000),
        "A function in `compare`": (compared(aoii.Policy(threshold)), 1_000_000),
        "A batched function in `compare`": (compared(aoii.Policy(batched_threshold, batched=True)), 1_000_000),
    }
    speeds, means = dict.fromkeys(programs, 0.0), {}
    for _ in range(ROUNDS):
        for name, (program, slots) in programs.items():
            started = time.perf_counter()
            means[name] = program(slots, replications)
            speeds[name] = max(speeds[name], slots / (time.perf_counter() - started))
    if max(means.values()) > 1.02 * min(means.values()):
        sys.exit(f"the programs disagree on the mean: {means}")
    print(f"| {replications} replications | Slots a second | Ratio |\n|---|---|---|")
    for name, speed in speeds.items():
        print(f"| {name} | {speed:,.0f} | {speed / next(iter(speeds.values())):.1f}× |")


def memory() -> None:
    for slots in (10**5, 10**6, 10**7, 10**8):
        compared(aoii.Policy(threshold))(slots, 20)
        python, tool = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        print(f"{slots:,} slots: Python {python / 1024:.0f} MB, the tool {tool / 1024:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:] == ["memory"]:
        memory()
    else:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
