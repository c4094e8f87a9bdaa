"""Check code that tracks a Markov source by age of incorrect information (AoII), and compare and solve policies.

Start with `check`, which tests a class of yours, and `verify`, which tests the arrays that a simulator logged.
The package computes nothing itself. Every number comes from the `aoii` command-line tool, which comes in its wheel.
"""
import typing as _typing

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

# This makes tracebacks and pickles use public names, such as aoii.Scenario, and not those of the private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__

__version__: str

# The version is looked up on first use, because importlib.metadata is slow to import. Type checkers must not see this
# function, or they would accept any misspelt attribute of the package.
if not _typing.TYPE_CHECKING:

    def __getattr__(name):
        if name != "__version__":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._version import find

        globals()[name] = find()
        return globals()[name]
