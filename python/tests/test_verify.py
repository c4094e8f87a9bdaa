"""Tests of `aoii.verify` on a simulator's arrays."""
from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from filters import READS, P, simulate

import aoii

SCENARIO = aoii.Scenario(P, READS, success=0.8, age_cap=5)
RUN = simulate(SCENARIO, 600, delivered=0.8)


def test_a_simulators_arrays_pass() -> None:
    report = aoii.verify(SCENARIO, **RUN, erasure=-1, policy="round-robin")
    assert {"belief", "state", "policy"} <= set(report.checked)
    assert report.results[0]["slots"] == 600 and report.results[0]["sampling"]["checked"]


def test_the_expected_aoii_alone_can_be_verified() -> None:
    cost = RUN["beliefs"].sum(axis=1) @ np.arange(6)
    pulls = {key: RUN[key] for key in ("sensors", "observations")}
    assert aoii.verify(SCENARIO, **pulls, expected_aoii=cost, erasure=-1).checked == ["expectedAoii"]
    cost[40] += 1e-6
    with pytest.raises(aoii.CheckFailed, match=r"WRONG the run: .* slot 41 \(item 40 of the arrays\)"):
        aoii.verify(SCENARIO, **pulls, expected_aoii=cost, erasure=-1)


def test_draws_from_the_wrong_law_fail_unless_sampling_is_off() -> None:
    lossy = simulate(SCENARIO, 600, delivered=0.2)
    with pytest.raises(aoii.CheckFailed, match="erased"):
        aoii.verify(SCENARIO, **lossy, erasure=-1)
    assert aoii.verify(SCENARIO, **lossy, erasure=-1, sampling=False)
    del lossy["states"]
    assert aoii.verify(SCENARIO, **lossy, erasure=-1)
    with pytest.raises(aoii.CheckFailed):
        aoii.verify(SCENARIO, **lossy, erasure=-1, sampling=True)


def test_means_that_are_far_apart_give_a_warning() -> None:
    restless, zeros = aoii.Scenario([[0.7, 0.3], [0.3, 0.7]], success=1), [0] * 400
    with pytest.warns(aoii.ToolWarning, match="below the expected"):
        report = aoii.verify(restless, sensors=zeros, observations=zeros, estimates=zeros, ages=zeros)
    assert len(report.warnings) == 1
    with pytest.raises(aoii.CheckFailed, match="below the expected"):
        aoii.verify(restless, sensors=zeros, observations=zeros, estimates=zeros, ages=zeros, warnings_as_errors=True)


def test_the_failures_of_a_large_fleet_are_folded(tmp_path: Path) -> None:
    door = {"states": [0, 1], "transitions": [[0.9, 0.1], [0.1, 0.9]], "sensors": [{"name": "eye", "reads": [0, 1]}]}
    fleet = {"format": "aoii-fleet/1", "pulls": 1, "sources": [{"name": "door", "scenario": door, "count": 200}]}
    slots = [{"source": f"door {k + 1}", "sensor": "idle", "observation": None, "expectedAoii": 7} for k in range(200)]
    path = tmp_path / "fleet.jsonl"
    path.write_text("\n".join(map(json.dumps, [{"format": "aoii-fleet-trace/1", "fleet": fleet}, *slots])))
    with pytest.raises(aoii.CheckFailed, match="0 of 200 sources passed") as failure:
        aoii.verify(path)
    assert len(str(failure.value).splitlines()) < 20
    assert [result["source"] for result in failure.value.report.results] == [slot["source"] for slot in slots]


def test_erasures_may_be_none_masked_or_a_named_code() -> None:
    codes = RUN["observations"]
    for observations, erasure in [
        ([None if code < 0 else code for code in codes], None),
        (np.ma.masked_less(codes, 0), None),  # type: ignore[no-untyped-call]
        (np.where(codes < 0, np.nan, codes), np.nan),
    ]:
        assert aoii.verify(SCENARIO, **RUN | {"observations": observations, "erasure": erasure})


@pytest.mark.parametrize(
    "change, complaint",
    [
        ({"erasure": None}, r"observations\[\d+\]: .* never reads -1.*pass erasure=-1"),
        ({"erasure": None, "observations": np.full(600, np.nan)}, r'pass erasure=float\("nan"\)'),
        ({"erasure": 0}, "also a reading of sensor 0"),
        ({"states": RUN["states"] + 1}, r"states\[\d+\]: there is no state 3"),
        ({"states": np.append(0, RUN["states"])}, r"states has 601 items, but sensors has 600; .*states\[1:\]"),
        ({"sensors": RUN["sensors"].reshape(-1, 1)}, "a label is a string or a number"),
        ({"sensors": None}, "needs a scenario with sensors="),
        ({"choices": RUN["sensors"]}, "need the depth="),
        ({"beliefs": None}, "belief"),
        ({"estimator": "mep"}, "mep"),
    ],
)
def test_unclear_arrays_are_refused_with_a_hint(change: dict[str, Any], complaint: str) -> None:
    with pytest.raises(aoii.InputError, match=complaint):
        aoii.verify(SCENARIO, **dict(RUN, erasure=-1) | change)


def test_positions_in_a_named_scenario_need_their_base() -> None:
    named = aoii.Scenario.load("fire-freeze")
    with pytest.raises(aoii.InputError, match=r"no sensor 1, only 'temperature'.*numbered\(1\)"):
        aoii.verify(named, sensors=[1], observations=[1], estimates=[2])

    # From fire, the temperature reads H, and the source most likely goes to hot.
    assert aoii.verify(named, sensors=["temperature"], observations=["H"], estimates=["hot"])
    assert aoii.verify(named.numbered(1), sensors=[1], observations=[1], estimates=[2])
    assert aoii.verify(named.numbered(0), sensors=[0], observations=[0], estimates=[1])
