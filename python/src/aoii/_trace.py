"""`trace` and `replay`, which give the right numbers for one run."""
from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

from . import _policy, _runs, _start, _tool
from ._conversation import Conversation
from ._files import argument
from ._messages import Messages
from ._policy import PolicyLike
from ._runs import Run
from ._scenario import ScenarioLike, loaded
from ._solve import Bound, Solution
from ._tool import FilePath
from ._train import Network

__tracebackhide__ = True


def trace(
    scenario: ScenarioLike,
    *,
    policy: PolicyLike | None = None,
    slots: int | None = None,
    seed: int | None = None,
    depth: int | None = None,
    success: float | None = None,
    estimator: str | None = None,
    age_cap: int | None = None,
    engine: Literal["model", "spec"] | None = None,
    network: Network | FilePath | None = None,
    solution: Solution | Bound | FilePath | None = None,
    plot: FilePath | None = None,
    budget: float | None = None,
    quiet: bool = False,
) -> Run:
    """Simulates a policy, by default "mpc:1" for 100 slots, and gives every slot's pull, belief and true state.

    The policy may be your own, as for `compare`. The other arguments are the options of `aoii trace`. The result can be
    passed to `verify(**run)`, `plot` and `to_frame`.
    """
    name, own = _policy.single(policy)
    with _tool.scratch() as folder:
        options = _tool.flags(
            policy=name,
            slots=slots,
            seed=seed,
            depth=depth,
            success=success,
            estimator=estimator,
            age_cap=age_cap,
            engine=engine,
            network=argument(network, folder, "network") if network else None,
            solution=argument(solution, folder, "solution") if solution else None,
            plot=plot,
            budget=budget,
        )
        arguments = [*options, argument(scenario, folder, "scenario")]
        with Conversation(folder, "trace", arguments, Messages(quiet), policies=own, seed=seed) as tool:
            return _runs.read(tool.result())


def replay(
    scenario: ScenarioLike,
    *,
    sensors: Iterable[Any],
    observations: Iterable[Any],
    erasure: object = None,
    estimator: str | None = None,
    depth: int | None = None,
    engine: Literal["model", "spec"] | None = None,
    start: object = None,
) -> Run:
    """Computes the right beliefs, estimates and costs for your own sequence of pulls and observations.

    An erasure is None, or the code given as `erasure`. With a `depth`, it computes the action values too.
    `start` is the belief of slot 0, as for `verify`.
    """
    with _tool.scratch() as folder:
        history, pulls = folder / "the run", {"sensors": sensors, "observations": observations}
        replayed = loaded(scenario)
        header = {"estimator": estimator, "depth": depth, "start": _start.to_header(start, replayed)}
        _runs.write(history, replayed, header, pulls, erasure)
        options = _tool.flags(engine=engine, start=_start.word(start))
        return _runs.read(_tool.run(folder, "replay", [*options, str(history)]))
