# Written against 0.3.0, and never edited.
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import aoii

saved = Path(sys.argv[1]).parent


def show(*values):
    print(*(np.round(value, 9).tolist() if isinstance(value, (float, np.ndarray)) else value for value in values))


P = [[0.9, 0.08, 0.02], [0.1, 0.8, 0.1], [0.02, 0.08, 0.9]]
levels = ["cool", "warm", "hot"]
machine = aoii.Scenario(P, {"probe": levels}, states=levels, success=0.8).replace(idle=True, price=0.3)


def threshold(view):
    return "idle" if view.expected_aoii < 0.3 else "probe"


def least(view):
    return view.scenario.actions[view.action_values(2).argmin()]


def hot_until_told(view):
    return view.last_observation or ("hot" if view.state_probabilities[0] < 0.85 else view.estimate)


class Stale:
    def __init__(self):
        self.arrived = 0

    def __call__(self, view):
        self.arrived = self.arrived if view.last_observation is None else view.slot
        return "probe" if view.slot - self.arrived >= 2 else "idle"


batched = aoii.Policy(lambda view: np.where(view.age_moments.sum(axis=1) < 0.3, 1, 0), name="batched", batched=True)
policies = [threshold, least, Stale, batched, aoii.Policy(threshold, name="wary", estimate=hot_until_told)]
rows = aoii.compare(machine, policy=policies, slots=2001, replications=4, seed=2, quiet=True)
for row in rows + aoii.compare(machine, policy=threshold, budget=0.2, slots=2000, quiet=True):
    show(row["policy"], row["estimator"], row["total"], row["realizedAoii"])
show(len(aoii.plot(rows).axes) > 0)

with aoii.Env(machine, slots=3, age_cap="none") as env:
    observation, info = env.reset(seed=1)
    show(observation, observation.dtype, env.action_space.n, env.observation_space.shape, info["estimate"])
    for action in [0, 1, 0]:
        observation, reward, terminated, truncated, info = env.step(action)
        show(observation, reward, terminated, truncated, info["expected_aoii"], info.get("reading"))
with aoii.VectorEnv(machine, 2, slots=2) as envs:
    envs.reset(seed=[1, 7])
    for _ in range(4):
        observations, rewards, terminated, truncated, info = envs.step([0, 1])
        show(observations[:, 0], rewards, truncated.tolist(), info["estimate"].tolist(), info["_reading"].tolist())
with aoii.Monitor(machine, "mpc:2", erasure=-1) as monitor:
    for observation in [-1, "hot"]:
        monitor.observe("probe", observation)
        show(monitor.slot, monitor.estimate, monitor.expected_aoii, monitor.next_sensor(), monitor.action_values(1))

run = aoii.trace(machine, policy=threshold, slots=6, seed=3)
frame = aoii.to_frame(run)
show(run["sensors"], list(frame.columns), len(frame), aoii.verify(**run, precision="single").passed)
show(aoii.replay(machine, sensors=["probe"], observations=[None], start="uniform")["expected_aoii"])

log = pd.DataFrame({"device": ["a"] * 12 + ["b"] * 12, "mode": list("xxyyyxxxyyxx" "yyyyxxyyyxxy")})
show(aoii.fit(log[:12], sensors=["mode"], success=0.5, quiet=True).P)
fitted = aoii.fit(log, ["mode"], group="device", fleet=True, pulls=1, quiet=True)
show(fitted.names, fitted.scenarios[1].P)

fleet = aoii.Fleet({"room": "fire-freeze", "machine": machine}, pulls=1, counts={"room": 2}, weights={"machine": 3})
with tempfile.TemporaryDirectory() as folder:
    fleet.save(Path(folder, "fleet.json"))
    again = aoii.Fleet.load(Path(folder, "fleet.json"))
    show(len(again), again.pulls, again.names, again.weights)


def longest(view):
    return view.fleet.weights * view.expected_aoii * (1 + view.since_delivery) + view.gains(1)


for row in aoii.compare(fleet, policy=[longest, "greedy"], pulls=[1, 2], slots=2000, quiet=True):
    show(row["policy"], row["pulls"], row["total"], row["sourceCosts"]["machine"], row["pullShares"]["room 2"])

# A saved file reads the same in every release. A fresh bound may be better, so only its truth is shown.
bound = aoii.Bound.load(saved / "bound-1.json")
show(bound.lower, bound.surcharge, aoii.verify(bound).passed, aoii.Fleet.load(saved / "fleet-1.json").names)
show({"belief", "actionValues", "policy"} <= set(aoii.verify(saved / "fleet-trace-1.jsonl").checked))
solution = aoii.Solution.load(sys.argv[1])
show(solution.start, solution.nodes[0], solution.scenario.states)
show(aoii.verify(aoii.solve(machine, budget=0.25, rounds=2, threads=1, quiet=True)).passed)
network = aoii.train(machine, iterations=1, samples=100, epochs=1, quiet=True)
show(len(aoii.compare(machine, policy="rl-mpc:1", network=network, slots=200, quiet=True)))
