"""Check code that tracks a Markov source by age of incorrect information (AoII), and compare and solve policies.

Start with `check`, which tests a class of yours, and `verify`, which tests the arrays that a simulator logged.
`compare` runs a policy of yours beside MPC and the bound, and `Env` is an environment for training one.
The package computes nothing itself. Every number comes from the `aoii` command-line tool, which comes in its wheel.
"""
import typing as _typing

from ._check import check
from ._compare import compare
from ._environment import Env, VectorEnv
from ._errors import Error, InputError, ToolWarning
from ._fit import fit
from ._fleet import Fleet
from ._fleet_view import FleetView
from ._monitor import Monitor
from ._plot import plot
from ._policy import Policy
from ._report import CheckFailed, Report
from ._runs import Run, to_frame
from ._scenario import Scenario
from ._sensor import Sensor
from ._solve import Bound, Solution, solve
from ._trace import replay, trace
from ._train import Network, train
from ._verify import verify
from ._view import BatchView, View

__all__ = [
    "BatchView",
    "Bound",
    "CheckFailed",
    "Env",
    "Error",
    "Fleet",
    "FleetView",
    "InputError",
    "Monitor",
    "Network",
    "Policy",
    "Report",
    "Run",
    "Scenario",
    "Sensor",
    "Solution",
    "ToolWarning",
    "VectorEnv",
    "View",
    "check",
    "compare",
    "fit",
    "plot",
    "replay",
    "solve",
    "to_frame",
    "trace",
    "train",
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
