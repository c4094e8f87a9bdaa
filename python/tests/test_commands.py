"""Tests of `trace`, `replay`, `compare`, `solve` and `train`, and of how the tool's errors reach Python."""
from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from filters import READS, P, Planning

import aoii
from aoii._messages import for_python

SCENARIO = aoii.Scenario(P, READS, success=0.8, age_cap=5)


def test_a_trace_agrees_with_a_filter_and_verifies() -> None:
    run = aoii.trace(SCENARIO, policy="mpc:2", slots=30, seed=3)
    monitor = Planning(SCENARIO)
    for slot, pull in enumerate(zip(run["sensors"], run["observations"])):
        assert np.allclose(monitor.action_values(2), run["action_values"][slot])
        monitor.update(*pull)
        assert np.allclose(monitor.belief, run["beliefs"][slot]) and monitor.estimate == run["estimates"][slot]
    assert run["beliefs"].shape == (30, 3, 6) and None in run["observations"]
    assert {"belief", "actionValues", "policy", "state", "aoii"} <= set(aoii.verify(**run, strict=True).checked)


def test_replay_gives_a_trace_back() -> None:
    run = aoii.trace("fire-freeze", slots=20, estimator="age-aware")
    observations = ["lost" if reading is None else reading for reading in run["observations"]]
    again = aoii.replay(
        "fire-freeze", sensors=run["sensors"], observations=observations, erasure="lost", estimator="age-aware", depth=1
    )
    assert again["estimates"] == run["estimates"] and np.allclose(again["action_values"], run["action_values"])


def test_compare_gives_the_commands_rows() -> None:
    command = [sys.executable, "-m", "aoii", "compare", "fire-freeze", "--slots", "20000", "--format", "json"]
    rows = aoii.compare("fire-freeze", slots=20000)
    assert rows == json.loads(subprocess.check_output(command))
    assert pd.DataFrame(rows).set_index("policy").meanAoii.idxmax() == "random"


def test_compare_takes_objects_files_and_lists(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    SCENARIO.save("-mine.json")
    rows = aoii.compare(
        [SCENARIO, "-mine.json"], policy="mpc:1", success=np.array([0.3, 0.9]), slots=2000, plot="plot.svg"
    )
    table = pd.DataFrame(rows).pivot(index="success", columns="scenario", values="meanAoii")
    assert list(table.index) == [0.3, 0.9] and table["scenario 1"].equals(table["-mine.json"])
    assert "scenario 1" in Path("plot.svg").read_text(encoding="utf-8")


def test_a_budget_limits_the_pulls() -> None:
    rows = aoii.compare(SCENARIO, policy="round-robin", budget=[0.2, 0.5], slots=2000)
    assert {row["budget"]: row["idleShare"] for row in rows} == pytest.approx({0.2: 0.8, 0.5: 0.5})


def test_a_solution_verifies_and_runs(tmp_path: Path) -> None:
    solution = aoii.solve(SCENARIO, gap=0.02, save=tmp_path / "solution.json")
    assert 0 < solution.lower <= solution.upper <= 1.02 * solution.lower
    assert aoii.verify(solution) and aoii.verify(tmp_path / "solution.json")
    [row] = aoii.compare(SCENARIO, policy="controller", solution=solution, age_cap="none", slots=200000)
    assert abs(row["total"] - solution.upper) < 3 * row["totalCi95"]
    assert aoii.verify(**aoii.trace(SCENARIO, policy="controller", solution=solution, slots=20))


def test_errors_and_warnings_carry_the_tools_message() -> None:
    with pytest.raises(aoii.InputError, match="mcp:1"):
        aoii.compare("fire-freeze", policy="mcp:1")
    with pytest.raises(aoii.InputError, match="policy is an empty list"):
        aoii.compare("fire-freeze", policy=[])
    forked = aoii.Scenario(np.array([[0, 0.5, 0.5], [0, 1, 0], [0, 0, 1]]), READS)
    with pytest.warns(aoii.ToolWarning, match="closed classes") as caught:
        aoii.compare(forked, policy="random", slots=100)
    assert caught[0].filename == __file__


def test_a_missing_tool_is_named(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setenv("AOII_BINARY", str(tmp_path / "absent"))
    with pytest.raises(aoii.Error, match="cannot start .*absent"):
        aoii.trace("fire-freeze")


def test_a_solution_is_saved_whole_and_read_in_the_scenarios_labels(tmp_path: Path) -> None:
    aoii.solve(SCENARIO.numbered(1), gap=0.02).save(tmp_path / "best.json")
    solution = aoii.Solution.load(tmp_path / "best.json")
    assert aoii.verify(solution) and solution.scenario.states == (1, 2, 3)
    assert solution.controller["nodes"][solution.start]["estimate"] == "1"
    run = aoii.trace(solution.scenario, policy="controller", solution=solution, slots=50)
    node = solution.nodes[solution.start]
    for sensor, observation, estimate in zip(run["sensors"], run["observations"], run["estimates"]):
        assert node["sensor"] == sensor
        node = solution.nodes[node["next"][observation]]
        assert node["estimate"] == estimate

    SCENARIO.save(tmp_path / "scenario.json")
    (tmp_path / "cut.json").write_text(solution.text[:-100], encoding="utf-8")
    (tmp_path / "bad.json").write_text(solution.text.replace('"erased"', '"lost"', 1), encoding="utf-8")
    for file, complaint in {"scenario": "aoii-scenario/1", "cut": "not JSON", "bad": "lost", "absent": "read"}.items():
        with pytest.raises(aoii.InputError, match=f"{file}.json: .*{complaint}"):
            aoii.Solution.load(tmp_path / f"{file}.json")


def test_a_trained_network_is_the_commands(tmp_path: Path) -> None:
    network = aoii.train("fire-freeze", iterations=2, samples=200, epochs=2, seed=3)
    command = [sys.executable, "-m", "aoii", "train", "fire-freeze", "--iterations=2", "--samples=200", "--epochs=2"]
    assert network.text == subprocess.check_output([*command, "--seed=3"], text=True)
    network.save(tmp_path / "network.json")
    rows = aoii.compare("fire-freeze", policy="rl-mpc:1", network=network, slots=200)
    assert rows == aoii.compare("fire-freeze", policy="rl-mpc:1", network=tmp_path / "network.json", slots=200)
    run = aoii.trace("fire-freeze", policy="rl-mpc:1", network=network, slots=10)
    assert "policy" in aoii.verify(**run, network=network).checked


def test_a_dict_names_the_scenarios() -> None:
    rows = aoii.compare({"mine": SCENARIO, "-theirs, too": "fire-freeze"}, policy="random", slots=100)
    assert [row["scenario"] for row in rows] == ["mine", "-theirs, too"]
    captions = {"fire-freeze": "The first scenario", "grid:2x2": "A grid"}
    assert [row["scenario"] for row in aoii.compare(captions, policy="random", slots=100)] == list(captions)


def test_notes_name_arguments_and_quiet_drops_them(capsys: pytest.CaptureFixture[str]) -> None:
    aoii.compare(SCENARIO, policy="controller", slots=100)
    notes = capsys.readouterr().err
    assert 'add age_cap="none"' in notes and "aoii.solve saves a solution for solution=" in notes and "--" not in notes
    aoii.compare(SCENARIO, policy="controller", slots=100, quiet=True)
    assert capsys.readouterr().err == ""
    with pytest.raises(aoii.InputError, match='^slots: "2.5" is not a whole number.* large$'):
        aoii.compare(SCENARIO, slots=2.5)  # type: ignore[arg-type]


@pytest.mark.parametrize(
    "message, reworded",
    [
        ("--network is only for rl-mpc; add --policy rl-mpc:1", 'network= is only for rl-mpc; add policy="rl-mpc:1"'),
        ("give --sparse and --slot", "give sparse=True and slot="),
        ("give --slot a plain number", "give slot= a plain number"),
        ("as in --time-format '%d.%m.%Y %H:%M'", 'as in time_format="%d.%m.%Y %H:%M"'),
        ("as in --sensor COLUMN:10,20", 'as in sensors=["COLUMN:10,20"]'),
        ("--success 0.5 does not apply", "success=0.5 does not apply"),
        ("Give --budget R, where", "Give budget=R, where"),
        ("give --missing -999; --timeout allows longer", "give missing=-999; timeout= allows longer"),
        ('a--slot.csv: no sensor "give --slot 5m"', 'a--slot.csv: no sensor "give --slot 5m"'),
    ],
)
def test_flags_are_reworded(message: str, reworded: str) -> None:
    assert for_python(message) == reworded
