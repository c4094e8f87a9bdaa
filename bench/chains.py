"""The two chains with no zeros that table.py measures, as input for aoii."""
import json

import numpy as np


def dense() -> str:
    """A scenario of 200 states with uniformly random rows, and two sensors of ten readings."""
    states = range(200)
    return json.dumps({
        "format": "aoii-scenario/1",
        "states": [f"s{i}" for i in states],
        "transitions": np.random.default_rng(1).dirichlet(np.ones(len(states)), len(states)).tolist(),
        "sensors": [{"name": "units", "reads": [str(i % 10) for i in states]},
                    {"name": "band", "reads": [str(i // 20) for i in states]}],
        "success": 0.8,
        "initial": "s0",
        "ageCap": 15,
    })


def log() -> str:
    """A log of a load that drifts and a temperature that follows it, each in twelve levels."""
    load, heat, rows = 0.0, 0.0, ["load,heat"]
    for first, second in np.random.default_rng(1).normal(size=(100_000, 2)):
        load, heat = 0.9 * load + first, 0.8 * heat + 0.1 * load + second
        rows.append(",".join(f"level{int(min(max(value + 6, 0), 11))}" for value in (load, heat)))
    return "\n".join(rows) + "\n"
