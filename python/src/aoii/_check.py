"""`aoii.check`, which tests a class in the caller's own process.

The tool can only test a command, so it is given _relay.py as that command. The relay passes each batch of questions
to this process through files, and this process puts them to the user's class. So the class need not be importable,
and its exceptions and breakpoints work as usual.
"""
from __future__ import annotations

import dataclasses
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from . import _report, _runs, _tool
from ._errors import InputError
from ._files import argument
from ._labels import dumps
from ._messages import Messages, warn
from ._report import CheckFailed, Report
from ._scenario import Scenario, ScenarioLike
from ._subject import NotAFilter, Subject
from ._tool import FilePath

__tracebackhide__ = True


def check(
    subject: Callable[..., Any] | Sequence[FilePath],
    *,
    scenario: ScenarioLike | Iterable[ScenarioLike] | None = None,
    features: str | Iterable[str] = (),
    names: bool = False,
    seed: int | None = None,
    cases: int | None = None,
    small_only: bool = False,
    tolerance: float | None = None,
    strict: bool = False,
    timeout: float | None = None,
    save: FilePath | None = None,
    precision: Literal["single", "double"] | None = None,
) -> Report:
    """Tests your belief update against the specification, on generated scenarios and histories.

    It returns a `Report` if every answer is right, and otherwise raises `CheckFailed` with the diagnosis.

    For each case it makes `subject(scenario)`, and in each slot calls `update(sensor, observation)`, with None for an
    erasure. It then reads whichever of `belief[state, age]`, `estimate` and `expected_aoii` the object has. Before the
    update it calls whichever it has of `observation_probability(sensor, observation)`, `action_values(depth)` and
    `choice(depth)`. States, sensors and readings are numbered from 0, unless `names` is true.

    With the feature "age-aware" or "last-value", it makes `subject(scenario, estimator=...)`. With "start", it also
    passes `belief=` and `estimate=`, which are those of slot 0.

    `subject` may also be a command as a list of words, such as ["./belief"], which is tested as by `aoii check`.
    The other arguments are that command's options.
    """
    wanted = ",".join(_tool.one_or_many(features)).replace(",", " ").split()
    with _tool.scratch() as folder:
        failing = Path(save or folder / "failing")
        scenarios = None
        if scenario is not None:
            given = enumerate(_tool.one_or_many(scenario), 1)
            scenarios = [argument(one, folder, f"scenario {place}") for place, one in given]
        options = _tool.flags(
            format="json",
            scenario=scenarios,
            feature=wanted or None,
            seed=seed,
            cases=cases,
            small_only=small_only,
            tolerance=tolerance,
            precision=precision,
            strict=strict,
            timeout=timeout,
            save=failing,
        )
        cause = None
        if callable(subject):
            takes_estimator = "age-aware" in wanted or "last-value" in wanted
            tested = Subject(subject, not names, takes_estimator, takes_start="start" in wanted)
            server = _RelayServer(tested, folder)
            arguments = [*options, "--", *server.command]
            result = _tool.run(folder, "check", arguments, Messages(quiet=not save), while_running=server.serve)
            report = _report.read(result, getattr(subject, "__name__", "the filter"))
            if not report.passed:
                report, cause = server.explain(report, failing)
        elif isinstance(subject, (list, tuple)):
            arguments = [*options, "--", *map(os.fspath, subject)]
            report = _report.read(_tool.run(folder, "check", arguments, Messages(quiet=not save)))
            if not report.passed and failing.exists():
                report = dataclasses.replace(report, failing=_runs.read(failing))
        else:
            raise InputError(f"check takes a class, or the words of a command in a list, not {subject!r}")

    if not report.passed:
        raise CheckFailed(report) from cause
    if report.results[0]["unchecked"] and not small_only:
        warn(f"{report.results[0]['summary']}; a larger timeout= allows longer")
    return report


class _RelayServer:
    """Answers the questions that _relay.py leaves in a folder, by putting them to the user's class."""

    def __init__(self, subject: Subject, folder: Path) -> None:
        self.subject = subject
        self.exchange = folder / "runs"
        self.exchange.mkdir()
        self.command = [sys.executable, "-I", "-S", str(Path(__file__).with_name("_relay.py")), str(self.exchange)]
        self.first_error: Exception | None = None

    def serve(self, tool: subprocess.Popen[bytes]) -> None:
        """Answers each run that is waiting. Deleting its .asked file tells the relay that the run is over."""
        for asked in self.waiting():
            run = asked.with_suffix("")
            with (run / "questions").open(encoding="utf-8") as questions, (run / "answers").open("ab", 0) as answers:
                try:
                    for answer in self.subject.answers(questions):
                        answers.write(dumps(answer).encode() + b"\n")
                        if tool.poll() is not None or self.waiting() != [asked]:
                            break  # The tool has ended, or has timed this run out and started another.
                except NotAFilter as error:
                    raise InputError(str(error)) from None
                except Exception as error:
                    self.first_error = self.first_error or error
                    (run / "error").write_text(f"{type(error).__name__}: {error}\n", "utf-8", "replace")
            asked.unlink()

    def waiting(self) -> list[Path]:
        return [self.exchange / file for file in sorted(os.listdir(self.exchange)) if file.endswith(".asked")]

    def explain(self, report: Report, failing: Path) -> tuple[Report, Exception | None]:
        """Adds the smallest failing case to a report, and gives the exception that the user's code raised, if any.

        The smallest case is run again for its exception, which is the easiest to debug. If it raises none this time,
        the first exception that was seen is given.
        """
        error = self.first_error
        if failing.exists():
            case = _runs.read(failing, numbered=self.subject.numbered)
            legend = _legend(_runs.read(failing)["scenario"]) if self.subject.numbered else ""
            shown = legend if report.verdict != "timed-out" else ""
            report = dataclasses.replace(report, failing=case, text=report.text + shown)
            if report.verdict == "crashed":
                try:
                    list(self.subject.answers(failing.read_text(encoding="utf-8").splitlines()))
                except Exception as smallest:
                    error = smallest
        return report, error and _from_users_code(error)


def _legend(scenario: Scenario) -> str:
    """Text that says which number the user's code saw for each name in the report."""

    def pairs(theirs: Iterable[object], ours: Iterable[object]) -> str:
        items = [f"{named} = {number}" for named, number in zip(theirs, ours)]
        return ", ".join(items if len(items) <= 6 else [*items[:4], "...", items[-1]])

    numbered = scenario.numbered()
    lines = ["", "", "  Your code saw these numbers:", f"    states {pairs(scenario.states, numbered.states)}"]
    for (label, named), (number, sensor) in zip(scenario.sensors.items(), numbered.sensors.items()):
        lines.append(f"    sensor {label} = {number}, with readings {pairs(named.readings, sensor.readings)}")
    return "\n".join(lines)


def _from_users_code(error: Exception) -> Exception:
    """Starts the traceback at the first frame outside this package."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__package__") == __package__:
        frames = frames.tb_next
    return error.with_traceback(frames)
