"""The warnings and notes of `compare` reach Python in Python's words, also for a user's own policies."""
import re
import warnings
from typing import Any

import numpy as np
import pytest

import aoii

SLOW = aoii.Scenario([[0.99, 0.01], [0.01, 0.99]], success=1, delay=0)
SCARCE: dict[str, Any] = {"policy": "random", "budget": 0.01, "slots": 100000}


def test_a_binding_cap_names_the_argument() -> None:
    with pytest.warns(aoii.ToolWarning, match='the age cap binds.*give age_cap="none"'):
        aoii.compare(SLOW, **SCARCE)


def test_the_advice_on_short_runs_can_be_passed_as_it_is() -> None:
    fleet = aoii.Fleet({"door": SLOW}, pulls=1, counts={"door": 4})
    with pytest.warns(aoii.ToolWarning, match="too short") as caught:
        aoii.compare(fleet, policy="round-robin", slots=20000)
    advice: dict[str, Any] = {name: int(value) for name, value in re.findall(r"(\w+)=(\d+)", str(caught[0].message))}
    assert set(advice) == {"slots", "replications"}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        aoii.compare(fleet, policy="round-robin", **advice)


def test_flicker_is_a_note(capsys: pytest.CaptureFixture[str]) -> None:
    [row] = rows = aoii.compare(SLOW, estimator="age-aware", age_cap="none", **SCARCE)
    assert 'give estimator="last-value" or estimator="map"' in capsys.readouterr().err
    assert list(row)[-2:] == ["wrongShare", "changeShare"]
    assert f"{row['wrongShare']:.1%}" in repr(rows)


def test_own_policies_get_the_shares_and_warnings_of_built_in_ones() -> None:
    policies: list[Any] = [
        "round-robin",
        lambda view: 0,
        aoii.Policy(lambda views: np.zeros(20, dtype=int), name="batched", batched=True),
    ]
    seen = []
    for policy in policies:
        with pytest.warns(aoii.ToolWarning) as caught:
            [row] = aoii.compare(SLOW, policy=policy, success=0.02, slots=2000, age_cap=5)
        texts = [str(one.message).replace(row["policy"], "") for one in caught]
        seen.append((row["wrongShare"], row["changeShare"], texts))
    assert seen[0] == seen[1] == seen[2]
    assert 0 < seen[0][1] < seen[0][0] and len(seen[0][2]) == 2
