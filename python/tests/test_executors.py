"""Tests of `compare` on executors: threads, processes and a local Dask cluster."""
from __future__ import annotations

import multiprocessing
import os
import sys
import traceback
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any, cast

import dask
import pytest
from distributed import Client, LocalCluster
from filters import READS, P

import aoii

MACHINE = aoii.Scenario(P, READS, success=0.8, idle=True, age_penalty=[1, 2, 3])


def processes() -> Executor:
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Any]:
    settings = {"distributed.scheduler.allowed-failures": 1, "temporary-directory": str(tmp_path_factory.mktemp("d"))}
    local: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with dask.config.set(settings), LocalCluster(n_workers=2, threads_per_worker=1, **local) as workers:
        with Client(workers) as client:
            yield client


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request: Any) -> Iterator[Executor]:
    makers = {"threads": ThreadPoolExecutor, "processes": processes}
    make: Any = makers.get(request.param) or request.getfixturevalue("cluster").get_executor
    with make() as made:
        yield made


def test_the_rows_are_the_same(executor: Executor, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    def mine(view: aoii.View) -> Any:
        return view.rng.choice(list(view.scenario.sensors)) if view.expected_aoii > level else "idle"

    level = 0.4
    monkeypatch.chdir(tmp_path)
    MACHINE.save("mine.json")
    sweep: dict[str, Any] = {"policy": [mine, "mpc:1"], "success": [0.9, 0.3, 0.9], "budget": "0.5,0.2", "slots": 1000}
    scenarios: list[Any] = ["fire-freeze", MACHINE, "mine.json"]
    rows = aoii.compare(scenarios, **sweep, executor=executor)
    assert rows == aoii.compare(scenarios, **sweep) and len(rows) == 3 * 2 * 2 * 2


def test_a_bound_at_some_points_gives_all_rows_its_columns(capsys: pytest.CaptureFixture[str]) -> None:
    scenarios = {"bounded": MACHINE, "capped": MACHINE.replace(age_penalty=None)}
    with ThreadPoolExecutor() as executor:
        rows = aoii.compare(scenarios, policy="controller", slots=200, executor=executor)
    assert 'capped: the lower bound is not shown' in capsys.readouterr().err
    alone = aoii.compare(scenarios, policy="controller", slots=200)
    assert [list(row.items()) for row in rows] == [list(row.items()) for row in alone]
    assert rows[0]["lowerBound"] > 0 and rows[1]["lowerBound"] is None


def test_errors_and_warnings_come_back(executor: Executor) -> None:
    class Mine(Exception):
        pass

    def faulty(view: aoii.View) -> Any:
        if view.scenario.success == 1:
            raise Mine("mine")
        return 0

    with pytest.raises(Mine, match="mine") as caught:
        aoii.compare(MACHINE, policy=faulty, success=[0.5, 1], slots=100, executor=executor)
    assert "in faulty" in "".join(traceback.format_exception(caught.value))
    with pytest.raises(aoii.InputError, match="mcp:1"):
        aoii.compare(MACHINE, policy="mcp:1", executor=executor)
    forked = aoii.Scenario([[0.0, 0.5, 0.5], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
    with pytest.warns(aoii.ToolWarning, match="closed classes") as warned:
        aoii.compare(forked, policy="random", success=[0.5, 1], slots=100, executor=executor)
    assert [one.filename for one in warned if "closed classes" in str(one.message)] == [__file__]


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, processes])
def test_a_failure_stops_the_other_points(pool: Any) -> None:
    """Each of the others would take days, and leaving the block waits for them."""

    def faulty(view: aoii.View) -> Any:
        return 1 // (view.scenario.success < 0.9)

    with pool() as executor, pytest.raises(ZeroDivisionError):
        aoii.compare(MACHINE, policy=faulty, success=[0.5, 1, 0.6], slots=10**11, executor=executor)


def test_a_lost_process_is_an_error() -> None:
    with processes() as executor, pytest.raises(aoii.Error, match="lost a worker"):
        aoii.compare(MACHINE, policy=lambda _: os._exit(1), executor=executor)


def test_dask_retries_a_lost_point_and_then_gives_up(cluster: Any, tmp_path: Path) -> None:
    def dying_once(view: aoii.View) -> Any:
        if view.scenario.success == 1 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return 0

    sweep: dict[str, Any] = {"policy": dying_once, "success": [0.5, 1, 0.7], "slots": 200}
    rows = aoii.compare(MACHINE, **sweep, executor=cluster.get_executor())
    assert (tmp_path / "died").exists() and rows == aoii.compare(MACHINE, **sweep)
    with pytest.raises(aoii.Error, match="lost a worker"):
        aoii.compare(MACHINE, policy=lambda _: os._exit(1), executor=cluster.get_executor())


def test_a_lambda_needs_cloudpickle_to_reach_a_process(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(cast(Any, sys.modules), "cloudpickle", None)
    with processes() as executor, pytest.raises(aoii.InputError, match="install cloudpickle"):
        aoii.compare(MACHINE, policy=lambda _: 0, executor=executor)
