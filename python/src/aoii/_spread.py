"""Spreads the points of a sweep over a `concurrent.futures` executor."""
from __future__ import annotations

import dataclasses
import importlib
import math
import os
import pickle
import threading
from collections.abc import Iterator
from concurrent import futures
from typing import Any

from . import _files, _tool
from ._errors import Error, InputError
from ._messages import Messages
from ._scenario import Scenario, is_built_in
from ._sweep import Sweep
from ._tool import Json

__tracebackhide__ = True


def run(sweep: Sweep, executor: futures.Executor, messages: Messages) -> list[Json]:
    """Gives the same rows as `sweep.run`, in the same order. The first failure cancels the other points."""
    if sweep.options["plot"] or sweep.options["gap_plot"]:
        raise InputError("plot= and gap_plot= cannot go with an executor; draw the rows with aoii.plot")
    cancelled = threading.Event()
    points = [_Point(one, cancelled) for one in _split(sweep)]
    submitted: list[futures.Future[Any]] = []
    try:
        for point in points:
            submitted.append(executor.submit(_run_point, point))
        pending = set(submitted)
        while pending:
            # A future that its executor cancels while shutting down wakes no waiter, so this wait must time out.
            futures.wait(pending, timeout=0.5, return_when=futures.FIRST_EXCEPTION)
            for future in [one for one in submitted if one in pending and one.done()]:
                pending.remove(future)
                future.result()
    except Exception as error:
        # Dask's KilledWorker is matched by name, as Dask need not be installed.
        is_killed = type(error).__name__ == "KilledWorker"
        if is_killed or isinstance(error, (futures.BrokenExecutor, futures.CancelledError)):
            raise Error(f"the executor lost a worker or cancelled a point, so there are no rows: {error!r}") from error
        raise
    finally:
        cancelled.set()
        for future in submitted:
            future.cancel()

    results = [future.result() for future in submitted]
    for note in dict.fromkeys(note for _, kept in results for note in kept.notes):
        messages.note(note)
    for warning in dict.fromkeys(warning for _, kept in results for warning in kept.warnings):
        messages.warning(warning)
    rows = [row for own, _ in results for row in own]
    if any("lowerBound" in row for row in rows):
        return [row | {key: row.get(key) for key in ("lowerBound", "aboveBound")} for row in rows]
    return rows


class _KeptMessages(Messages):
    """A worker's messages, which go back to the caller with its rows."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def note(self, line: str) -> None:
        if line.startswith("note: "):  # The rest is progress, which is stale by then.
            self.notes.append(line)

    def warning(self, text: str) -> None:
        self.warnings.append(text)


class _Point:
    """A sweep of one point. A worker in this process can be cancelled through the event, which is not pickled."""

    def __init__(self, sweep: Sweep, cancelled: threading.Event | None) -> None:
        self.sweep, self.cancelled = sweep, cancelled

    def __reduce__(self) -> tuple[Any, ...]:
        # Unlike pickle, cloudpickle can carry lambdas and the functions of a notebook.
        try:
            dumps = importlib.import_module("cloudpickle").dumps
        except ImportError:
            dumps = pickle.dumps
        try:
            return _unpickled, (dumps(self.sweep),)
        except Exception as error:
            hint = "; install cloudpickle, or define it at the top of a module" if dumps is pickle.dumps else ""
            raise InputError(f"a policy cannot be sent to a worker: {error}{hint}") from None


def _unpickled(sweep: bytes) -> _Point:
    return _Point(pickle.loads(sweep), None)


def _run_point(point: _Point) -> tuple[list[Json], _KeptMessages]:
    kept = _KeptMessages()
    return point.sweep.run(kept, point.cancelled), kept


def _split(sweep: Sweep) -> Iterator[Sweep]:
    """A sweep for each point. Files are replaced by their bytes, since a worker may not see this machine's disk."""
    shards = math.prod(_count(sweep.options[key]) for key in ("success", "budget"))
    threads = 1 if sweep.options["threads"] is None else sweep.options["threads"]
    solutions, network = [_carried(one) for one in sweep.solutions], _carried(sweep.network)
    for name, scenario in sweep.scenarios.items():
        if not isinstance(scenario, Scenario) and not is_built_in(scenario):
            Scenario.load(scenario)  # This refuses a bad file by its own name, before any work is sent out.
            scenario = _carried(scenario)
        for shard in range(1, shards + 1):
            options = sweep.options | {"shard": f"{shard}/{shards}", "threads": threads}
            yield dataclasses.replace(
                sweep, scenarios={name: scenario}, options=options, solutions=solutions, network=network
            )


def _count(values: object) -> int:
    """How many values the tool will find in an option. It splits strings at commas, and drops repeats."""
    return max(1, len({part.strip() for one in _tool.one_or_many(values) for part in f"{one}".split(",")}))


def _carried(given: Any) -> Any:
    return _files.read_bytes(given) if given and isinstance(given, (str, os.PathLike)) else given
