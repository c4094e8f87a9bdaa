"""Spreads the points of a sweep over a `concurrent.futures` executor."""
from __future__ import annotations

import dataclasses
import importlib
import math
import os
import pickle
import tempfile
import traceback
from collections.abc import Callable, Iterator
from concurrent import futures
from typing import Any

from . import _document, _files, _tool
from ._errors import Error, InputError
from ._fleet import Fleet
from ._messages import Messages
from ._scenario import Scenario, is_built_in
from ._sweep import Sweep
from ._tool import Json

__tracebackhide__ = True


def run(sweep: Sweep, executor: futures.Executor, messages: Messages) -> list[Json]:
    """Gives the same rows as `sweep.run`, in the same order. The first failure cancels the other points."""
    if sweep.options["plot"] or sweep.options["gap_plot"]:
        raise InputError("plot= and gap_plot= cannot go with an executor; draw the rows with aoii.plot")
    if not isinstance(executor, futures.Executor) and hasattr(executor, "get_executor"):
        executor = executor.get_executor()  # It is a Dask client.
    sweeps = list(_split(sweep))
    is_local = isinstance(executor, (futures.ThreadPoolExecutor, futures.ProcessPoolExecutor))
    wanted = tempfile.mkdtemp(prefix="aoii-")
    submitted: list[futures.Future[Any]] = []
    try:
        for one in sweeps:
            submitted.append(executor.submit(_run_point, _Point(one, wanted if is_local else None)))
        pending = set(submitted)
        while pending:
            # A future that its executor cancels while shutting down wakes no waiter, so this wait must time out.
            futures.wait(pending, timeout=0.5, return_when=futures.FIRST_EXCEPTION)
            for future in [one for one in submitted if one in pending and one.done()]:
                pending.remove(future)
                future.result()
    except _Raised as raised:
        raise pickle.loads(raised.args[0]) from Error(f"in a worker:\n{raised.args[1]}")
    except Exception as error:
        # Dask's KilledWorker is matched by name, as Dask need not be installed.
        is_killed = type(error).__name__ == "KilledWorker"
        if is_killed or isinstance(error, (futures.BrokenExecutor, futures.CancelledError)):
            raise Error(f"the executor lost a worker or cancelled a point, so there are no rows: {error!r}") from error
        raise
    finally:
        os.rmdir(wanted)
        for future in submitted:
            future.cancel()

    results = [future.result() for future in submitted]
    for note in dict.fromkeys(note for _, kept in results for note in kept.notes):
        messages.note(note)
    for warning in dict.fromkeys(warning for _, kept in results for warning in kept.warnings):
        messages.warning(warning)
    rows = [row for own, _ in results for row in own]
    # Only a point with a bound has its columns, and the others need them in the same place.
    widest: dict[str, object] = max(rows, key=len, default={})
    return [dict.fromkeys(widest) | row for row in rows]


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
    """A sweep of one point. A worker on this machine gives it up once the folder `wanted` has gone."""

    def __init__(self, sweep: Sweep, wanted: str | None, is_copy: bool = False) -> None:
        self.sweep, self.wanted, self.is_copy = sweep, wanted, is_copy

    def is_cancelled(self) -> bool:
        return self.wanted is not None and not os.path.exists(self.wanted)

    def __reduce__(self) -> tuple[Any, ...]:
        dumps = _pickler()
        try:
            return _unpickled, (dumps(self.sweep), self.wanted)
        except Exception as error:
            hint = "; install cloudpickle, or define it at the top of a module" if dumps is pickle.dumps else ""
            raise InputError(f"a policy cannot be sent to a worker: {error}{hint}") from None


class _Raised(Exception):
    """Carries a worker's exception, pickled, and the text of its traceback. Executors lose a notebook's classes."""


def _pickler() -> Callable[[Any], bytes]:
    """Unlike pickle, cloudpickle can carry lambdas, and the functions and classes of a notebook."""
    try:
        dumps: Callable[[Any], bytes] = importlib.import_module("cloudpickle").dumps
    except ImportError:
        return pickle.dumps
    return dumps


def _unpickled(sweep: bytes, wanted: str | None) -> _Point:
    return _Point(pickle.loads(sweep), wanted, is_copy=True)


def _run_point(point: _Point) -> tuple[list[Json], _KeptMessages]:
    kept = _KeptMessages()
    try:
        return point.sweep.run(kept, point.is_cancelled), kept
    except Exception as error:
        if not point.is_copy:
            raise
        try:
            pickle.loads(pickled := _pickler()(error))
        except Exception:
            pickled = pickle.dumps(Error(f"{type(error).__name__}: {error}"))
        raise _Raised(pickled, traceback.format_exc()) from None


def _split(sweep: Sweep) -> Iterator[Sweep]:
    """A sweep for each point. Files are replaced by their bytes, since a worker may not see this machine's disk."""
    shards = math.prod(_count(sweep.options[key]) for key in ("success", "budget", "pulls"))
    threads = 1 if sweep.options["threads"] is None else sweep.options["threads"]
    solutions, network = [_carried(one) for one in sweep.solutions], _carried(sweep.network)
    for name, scenario in sweep.scenarios.items():
        if not isinstance(scenario, (Scenario, Fleet)) and not is_built_in(scenario):
            # This refuses a bad file by its own name, before any work is sent out. A fleet's file may name others.
            document = _document.load(scenario)
            scenario = Fleet._from_document(document) if "sources" in document else _carried(scenario)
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
