"""`train`, which fits the terminal cost of RL-MPC, and its result."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from . import _files, _tool
from ._conversation import Conversation
from ._messages import Messages
from ._scenario import ScenarioLike
from ._tool import FilePath
from ._writing import write_whole

__tracebackhide__ = True


@dataclass(frozen=True)
class Network:
    """The result of `train`. Pass it as `network=` with the policy "rl-mpc:1". The path of its file will do as well."""

    text: str = field(repr=False)
    """The network file as the tool wrote it."""

    def save(self, path: FilePath) -> None:
        """Writes the network file. The write is atomic, so a failure leaves no partial file."""
        write_whole(path, self.text.encode())


def train(
    scenario: ScenarioLike,
    *,
    depth: int | None = None,
    iterations: int | None = None,
    samples: int | None = None,
    epochs: int | None = None,
    success: float | None = None,
    estimator: str | None = None,
    age_cap: int | Literal["none"] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    save: FilePath | None = None,
    quiet: bool = False,
) -> Network:
    """Trains the network that RL-MPC uses for the cost past its look-ahead.

    The arguments are the options of `aoii train`, and `save` also writes the network to a file.
    """
    options = _tool.flags(
        depth=depth,
        iterations=iterations,
        samples=samples,
        epochs=epochs,
        success=success,
        estimator=estimator,
        age_cap=age_cap,
        seed=seed,
        threads=threads,
    )
    with _tool.scratch() as folder:
        arguments = [*options, _files.argument(scenario, folder, "scenario")]
        with Conversation(folder, "train", arguments, Messages(quiet), output=save) as tool:
            return Network(tool.result().read_text("utf-8"))
