"""One run of `aoii compare`, as a value that can be carried to another machine."""
from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _tool
from ._conversation import Conversation
from ._files import argument
from ._messages import Messages
from ._policy import Policy
from ._tool import Json

__tracebackhide__ = True


@dataclass(frozen=True)
class Sweep:
    """The scenarios, the solutions and the network are each anything that `_files.argument` takes."""

    scenarios: dict[str, Any]
    """By the name that the rows give them."""
    options: dict[str, Any]
    own_policies: list[Policy]
    solutions: list[Any]
    network: Any

    def run(self, messages: Messages, cancelled: Callable[[], bool] | None = None) -> list[Json]:
        with _tool.scratch() as folder:
            arguments = _tool.flags(
                **self.options,
                format="json",
                name=list(self.scenarios),
                network=argument(self.network, folder, "network") if self.network else None,
                solution=[argument(one, folder, f"solution {k}") for k, one in enumerate(self.solutions, 1)] or None,
            )
            arguments += [argument(one, folder, f"scenario {k}") for k, one in enumerate(self.scenarios.values(), 1)]
            policies, seed = self.own_policies, self.options["seed"]
            with Conversation(
                folder, "compare", arguments, messages, policies=policies, seed=seed, cancelled=cancelled
            ) as tool:
                rows: list[Json] = json.loads(tool.result().read_bytes())
        return rows
