"""Prints the public interface of the installed Python package and of the tool, one fact to a line.

A release's list is kept in tests/released. Each of its lines must still be printed; new lines are additions.
"""
import inspect
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import Any

import aoii


def parameters(name: str, function: Callable[..., Any]) -> Iterator[str]:
    listed = list(inspect.signature(function).parameters.values())
    yield f"{name} requires ({', '.join(one.name for one in listed if one.default is one.empty)})"
    for position, one in enumerate(listed):
        if one.kind is not one.KEYWORD_ONLY:
            yield f"{name} takes {one.name} at position {position}"
        if one.kind is not one.POSITIONAL_ONLY:
            yield f"{name} takes {one.name} by name"
        if one.default is not one.empty:
            yield f"{name} defaults {one.name} to {one.default!r}"


def members(name: str, cls: type) -> Iterator[str]:
    yield from (f"{name} is a {base.__name__}" for base in cls.__mro__[1:-1] if not base.__name__.startswith("_"))
    yield from (f"{name} has {field}" for field in inspect.get_annotations(cls) if not field.startswith("_"))
    private_bases = [base for base in cls.__mro__[1:] if base.__module__.startswith("aoii") and base.__name__[0] == "_"]
    for member in {member for own in [cls, *private_bases] for member in vars(own)}:
        if member == "__init__" or not member.startswith("_"):
            yield f"{name} has {member}"
            if callable(getattr(cls, member, None)):
                yield from parameters(f"{name}.{member}", getattr(cls, member))


def package() -> Iterator[str]:
    for name in aoii.__all__:
        thing = getattr(aoii, name)
        yield f"aoii has {name}"
        if inspect.isclass(thing):
            yield from members(f"aoii.{name}", thing)
        elif callable(thing):
            yield from parameters(f"aoii.{name}", thing)


def help_text(*command: str) -> str:
    return subprocess.check_output([sys.executable, "-m", "aoii", *command, "--help"], text=True)


def flags() -> Iterator[str]:
    for command in re.findall(r"^  ([a-z]+) ", help_text().partition("\nCommands:")[2].split("\n\n")[0], re.MULTILINE):
        for spellings in re.findall(r"^  (-[\w?-]+(?:, -[\w?-]+)*)", help_text(command), re.MULTILINE):
            yield from (f"the command {command} takes {flag}" for flag in spellings.split(", "))


if __name__ == "__main__":
    print(*sorted({*package(), *flags()}), sep="\n")
