# Written against 0.2.0, and never edited.
import sys
import tempfile
from pathlib import Path

import numpy as np

import aoii


def show(*values):
    print(*(np.round(value, 9).tolist() if isinstance(value, (float, np.ndarray)) else value for value in values))


P = np.array([[0.8, 0.15, 0.05], [0.2, 0.6, 0.2], [0.05, 0.25, 0.7]])
machine = aoii.Scenario(P, [[0, 1, 1], [0, 0, 1]], success=0.8, age_cap=4)
smoke = aoii.Sensor([[0.1, 0.9], [0.3, 0.7], [0.9, 0.1]], readings=["yes", "no"], success=0.5, price=0.05)
named = aoii.Scenario(
    P=P, sensors={"smoke": smoke, "gauge": ["low", "low", "high"]}, states=["cool", "warm", "hot"],
    initial="warm", idle=True, delay=0, age_penalty=[1, 3], weights=1 - np.eye(3),
)
show(machine.states, machine.actions, machine.reads, machine.success, machine.initial, machine.age_cap)
show(named.actions, named.delay, named.idle, named.age_penalty, named.weights, named.numbered(start=1).states)
show(smoke.readings, smoke.success, smoke.price, named.sensors["smoke"].likelihoods["yes"])
with tempfile.TemporaryDirectory() as folder:
    named.save(Path(folder, "named.json"))
    show(aoii.Scenario.load(Path(folder, "named.json"), success=0.25, age_cap=3).P)

run = aoii.trace(named, policy="mpc:2", slots=6, seed=3, estimator="age-aware")
show(run["sensors"], run["observations"], run["states"], run["estimates"])
show(run["expected_aoii"], run["action_values"][-1], run["beliefs"].shape, aoii.verify(**run).passed)
show(aoii.replay(machine, sensors=[0, 1], observations=[0, -1], erasure=-1)["expected_aoii"])

report = aoii.verify(machine, sensors=[0, 1], observations=[0, None], expected_aoii=[0.2, 0.495], tolerance=1e-9)
show(report.verdict, report.checked, report.mistakes)
try:
    aoii.verify(machine, sensors=[0, 1], observations=[0, None], expected_aoii=[0.2, 0.4])
except aoii.CheckFailed as error:
    show(isinstance(error, AssertionError), isinstance(error, aoii.Error), error.report.verdict)
try:
    aoii.Scenario([[0.5, 0.4], [0.5, 0.5]], [[0, 1]])
except aoii.InputError as error:
    show(isinstance(error, ValueError))


class Filter:
    def __init__(self, scenario):
        self.P, self.reads = scenario.P, scenario.reads
        self.belief = np.zeros((len(self.P), scenario.age_cap + 1))
        self.belief[scenario.initial, 0] = 1

    def update(self, sensor, observation):
        b = self.belief if observation is None else self.belief * (self.reads[sensor] == observation)[:, None]
        moved = self.P.T @ (b / b.sum())
        b = np.zeros_like(b)
        b[:, 1:] = moved[:, :-1]
        b[:, -1] += moved[:, -1]
        self.estimate = int(b.sum(axis=1).argmax())
        b[self.estimate] = np.eye(1, b.shape[1]) * b[self.estimate].sum()
        self.belief = b


class Transposed(Filter):
    def __init__(self, scenario):
        super().__init__(scenario)
        self.P = self.P.T


show(aoii.check(Filter, cases=20, seed=2, small_only=True).verdict)
try:
    aoii.check(Transposed, scenario=machine, cases=5)
except aoii.CheckFailed as error:
    show(error.report.verdict, "beliefs" in error.report.failing)

for row in aoii.compare(machine, policy=["round-robin", "mpc:1"], success=[0.4, 0.8], slots=2000, seed=5, threads=1):
    show(row["scenario"], row["success"], row["policy"], row["meanAoii"], row["ci95"])

# A saved solution gives the same controller in every release. A fresh one may be better, so only its truth is shown.
[row] = aoii.compare("fire-freeze", policy="controller", success=0.5, solution=sys.argv[1], age_cap="none", slots=2000)
show(row["meanAoii"], aoii.verify(sys.argv[1]).passed)
solution = aoii.solve(aoii.Scenario([[0.75, 0.25], [0.25, 0.75]], [[0, 1]]), gap=0.001, rounds=50, threads=1)
show(solution.lower <= 1 / 3 <= solution.upper, sorted(solution.controller), aoii.verify(solution).passed)
show(aoii.Solution(0.25, 0.5, {}, "").upper)
