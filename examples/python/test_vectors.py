"""Tests belief.py against the reference vectors, without the `aoii` tool.

    python3 -m pytest examples/python

A vector is a saved run with the right answers for every slot, and vectors/ holds them as plain JSON Lines files.
To test your own code, copy this file and vectors/, and change the import and the three settings below it.
"""
import json
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from belief import answers

VECTORS = Path(__file__).resolve().parents[2] / "vectors"
# What your code supports beyond the paper's model. Vectors that need anything else are left out.
FEATURES = {"age-aware", "prices", "channels", "zero-delay", "noise", "penalty", "last-value"}
TIES_GO_TO_FIRST = True  # Set this to False if your code breaks ties in another way. Vectors with ties are left out.

TOLERANCE = 1e-9
Json = dict[str, Any]
MANIFEST: Json = json.loads((VECTORS / "manifest.json").read_text(encoding="utf-8"))
SELECTED = [v for v in MANIFEST["vectors"] if set(v["features"]) <= FEATURES and (TIES_GO_TO_FIRST or v["tieFree"])]


def assert_close(actual: Any, expected: Any, where: str) -> None:
    # Compare the shapes first, because assert_allclose would broadcast a single number over a whole array.
    assert np.shape(actual) == np.shape(expected), where
    np.testing.assert_allclose(actual, expected, rtol=0, atol=TOLERANCE, err_msg=where)


def test_there_are_vectors() -> None:
    """pytest skips a test that has no parameters, which would look like a pass."""
    assert MANIFEST["format"] == "aoii-vectors/1"
    assert SELECTED, f"no usable vectors in {VECTORS}"


@pytest.mark.parametrize("vector", SELECTED, ids=[v["id"] for v in SELECTED])
def test_vector(vector: Json) -> None:
    with open(VECTORS / vector["file"], encoding="utf-8") as file:
        header, *slots = (json.loads(text) for text in file if text.strip())
    questions = [{key: slot[key] for key in ("t", "sensor", "observation")} for slot in slots]
    results = list(answers([header, *questions]))
    assert len(results) == len(slots) == vector["slots"]

    for actual, expected in zip(results, slots):
        where = f"slot {expected['t']}"
        assert actual["estimate"] == expected["estimate"], f"{where}: estimate"
        for key in ("observationProbability", "belief", "expectedAoii"):
            assert_close(actual[key], expected[key], f"{where}: {key}")
        if header["depth"] > 0:
            assert actual["actionValues"].keys() == expected["actionValues"].keys(), f"{where}: actionValues"
            for name, q in expected["actionValues"].items():
                assert_close(actual["actionValues"][name], q, f"{where}: action value of {name}")
