"""The verdict of `check` or `verify`."""
from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._errors import Error
from ._messages import for_python
from ._runs import Run


@dataclass(frozen=True, repr=False)
class Report:
    """The result of `check` or `verify`. It is true if the verdict is a pass, and prints as the tool's report."""

    verdict: str
    """"pass", "wrong", "crashed", "timed-out" or "nonsense"."""
    text: str
    """The report as the command line prints it."""
    results: list[dict[str, Any]]
    """The results of the tool's JSON report: one, unless a file held several traces or a fleet's source failed."""
    failing: Run | None = None
    """After a failed `check`, the smallest failing case with the right answers."""

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def mistakes(self) -> list[str]:
        """The ids of the known mistakes that reproduce the wrong numbers, such as "equation-7"."""
        return list(dict.fromkeys(mistake["id"] for result in self.results for mistake in result["diagnosis"]))

    @property
    def checked(self) -> list[str]:
        """The kinds of answer that were compared with the specification, such as "belief" and "estimate"."""
        return list(dict.fromkeys(key for result in self.results for key in result["checked"]))

    @property
    def warnings(self) -> list[str]:
        """The doubts that do not fail a run, such as an expected and a realised mean that are far apart."""
        return [warning for result in self.results for warning in result.get("warnings", [])]

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.text


class CheckFailed(Error, AssertionError):
    """Raised by `check` and `verify` for any verdict but a pass. Its message is the text of its `report`."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report


def read(path: Path, subject: str | None = None) -> Report:
    """Reads the tool's JSON report.

    The tool names what it judged by a command or a temporary file, which means nothing to the user. If `subject` is
    given, it replaces that name, and the advice is reworded for Python.
    """
    document = json.loads(path.read_bytes())
    results = document["results"]
    if subject is None:
        return Report(document["verdict"], document["text"], results)
    for result in results:
        _, _, rest = result["text"].partition(f": {result['summary']}")
        label = result["verdict"].upper().replace("-", " ")
        summary = result["summary"]
        if "line" in result:  # The line is in a temporary file, so point to the user's arrays instead.
            summary = summary.replace(f"line {result.pop('line')}", f"item {result['slot'] - 1} of the arrays")
        result.update(name=subject, summary=summary, text=f"{label} {subject}: {for_python(summary + rest)}")
    return Report(document["verdict"], "\n".join(result["text"] for result in results), results)
