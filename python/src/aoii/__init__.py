"""Check code that tracks a Markov source by age of incorrect information (AoII), and compare and solve policies.

Every number comes from the `aoii` tool, which this package carries and runs.
"""
from ._check import check
from ._commands import Solution, compare, replay, solve, trace
from ._errors import Error, InputError, ToolWarning
from ._report import CheckFailed, Report
from ._runs import Run
from ._scenario import Scenario
from ._sensor import Sensor
from ._verify import verify

__all__ = [
    "CheckFailed",
    "Error",
    "InputError",
    "Report",
    "Run",
    "Scenario",
    "Sensor",
    "Solution",
    "ToolWarning",
    "check",
    "compare",
    "replay",
    "solve",
    "trace",
    "verify",
]

# Tracebacks and pickles then use the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
