"""`Monitor`, which runs a policy on real sensors."""
from __future__ import annotations

import struct
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from . import _pipe, _policy, _tool
from ._conversation import Server
from ._files import argument
from ._labels import Label, name
from ._messages import Messages
from ._policy import PolicyLike
from ._runs import label_lookup, observation_lookup
from ._scenario import Scenario, ScenarioLike
from ._snapshot import Snapshot
from ._solve import Bound, Solution
from ._tool import FilePath
from ._train import Network
from ._view import Generators, View

__tracebackhide__ = True


class Monitor:
    """Tracks a real source slot by slot. It says what to pull, and is told what arrived.

        with aoii.Monitor(machine, "mpc:2") as monitor:
            while True:
                sensor = monitor.next_sensor()
                monitor.observe(sensor, read(sensor))
                print(monitor.estimate)

    It starts in slot 0, knowing the scenario's initial state. The policy is "mpc:1" by default, and may be your own, as
    for `compare`. An erasure is None, or the code given as `erasure`. It is not thread-safe.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        policy: PolicyLike | None = None,
        *,
        success: float | None = None,
        estimator: str | None = None,
        budget: float | None = None,
        age_cap: int | Literal["none"] | None = None,
        seed: int | None = None,
        network: Network | FilePath | None = None,
        solution: Solution | Bound | FilePath | None = None,
        erasure: object = None,
        quiet: bool = False,
    ) -> None:
        policy_name, own = _policy.single(policy)

        def arguments(folder: Path) -> list[str]:
            options = _tool.flags(
                policy=policy_name,
                success=success,
                estimator=estimator,
                budget=budget,
                age_cap=age_cap,
                seed=seed,
                network=argument(network, folder, "network") if network else None,
                solution=argument(solution, folder, "solution") if solution else None,
            )
            return [*options, argument(scenario, folder, "scenario")]

        self._server = Server("monitor", arguments, Messages(quiet), own, seed)
        runs = self._server.runs
        self._show(self._server.exchange(None))
        self._sensor_name = label_lookup("sensor", self.scenario.actions)
        self._reading_name = observation_lookup(self.scenario, erasure, "make the Monitor with")
        self._positions = {
            name(action): (place, {None if one is None else name(one): k for k, one in enumerate(readings[:-1])})
            for place, (action, readings) in enumerate(zip(self.scenario.actions, runs.reading_labels))
        }

    def next_sensor(self) -> Label:
        """The sensor to pull now, or "idle". Asking again in the same slot gives the same answer."""
        position: int = struct.unpack("i", self._server.exchange(_pipe.CHOOSE))[0]
        return self.scenario.actions[position]

    def observe(self, sensor: Label, observation: object) -> None:
        """Moves to the next slot, given what a pull brought. Call it in every slot, with ("idle", None) after idling.

        The sensor need not be the one that `next_sensor` gave, unless the policy is "controller". A reading that is
        impossible under the belief raises `InputError`, and leaves the monitor as it was.
        """
        sensor_name = self._sensor_name(sensor)
        action, readings = self._positions[sensor_name]
        reading = readings.get(self._reading_name(sensor_name, observation), -1)
        self._show(self._server.exchange(_pipe.STEP, struct.pack("ii", action, reading)))

    @property
    def scenario(self) -> Scenario:
        """The scenario. Under a budget its actions include "idle"."""
        return self._server.runs.scenario

    @property
    def slot(self) -> int:
        """The number of slots observed."""
        return self._view.slot

    @property
    def estimate(self) -> Label:
        """The state that the monitor now estimates."""
        return self._view.estimate

    @property
    def expected_aoii(self) -> float:
        """The mean AoII under the belief, or the mean penalty where the scenario has one."""
        return self._view.expected_aoii

    @property
    def state_probabilities(self) -> NDArray[np.float64]:
        """As for `View`."""
        return self._view.state_probabilities

    @property
    def age_moments(self) -> NDArray[np.float64]:
        """As for `View`."""
        return self._view.age_moments

    def action_values(self, depth: int) -> NDArray[np.float64]:
        """As for `View`. Under "rl-mpc" they include the network's terminal cost."""
        return self._view.action_values(depth)

    def close(self) -> None:
        """Ends the tool's process. So does garbage collection."""
        self._server.close()

    def __enter__(self) -> Monitor:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<aoii.Monitor in slot {self.slot}, with estimate {self.estimate!r}>"

    def _show(self, state: bytes) -> None:
        self._view = View(Snapshot(self._server.runs, state), 0, Generators(0))
