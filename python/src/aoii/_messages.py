"""Passes the tool's notes and warnings on to the user, reworded to name Python's arguments and not the tool's flags."""
from __future__ import annotations

import json
import re
import sys
import warnings

from ._errors import ToolWarning

# The flags that Python spells the same way, but for "_" in place of "-". Any other is left as it is.
_SAME = """
    age-cap budget cases dates depth encoding engine entity epochs erasure estimator gap gap-plot group iterations
    missing network nodes num-envs plot policy precision pulls replications rounds samples save scenario seconds seed
    sheet slot slots smoothing solution start success threads time time-format timeout tolerance value
""".split()
_ARGUMENTS = {flag: flag.replace("-", "_") for flag in _SAME} | {"sensor": "sensors", "feature": "features"}
_SWITCHES = {
    "fleet": "fleet=True",
    "no-header": "header=False",
    "no-sampling": "sampling=False",
    "sampled": "sampling=True",
    "small-only": "small_only=True",
    "sparse": "sparse=True",
    "strict": "strict=True",
}

# The word after a flag is its value only in advice, as in "add --age-cap none", or if it is a number. Text in double
# quotes is the user's own, and is matched first so that it is skipped.
_FLAG = re.compile(
    r"""
    "(?:[^"\\]|\\.)*"
    | (?P<advice>\b(?:[Gg]ive|add|pass|as\ in|such\ as|or)\ )?
      (?<![^\s(])--(?P<flag>[a-z][a-z-]*[a-z])(?![\w/=]|\.\w)
      (?:\ (?!(?:a|and|or|if|to|with)\ )(?P<value>(?(advice)(?:'[^']*'|"[^"]*"|\S*[^\s,;.)])|-?\d[\d./e-]*(?=\ ))))?
    """,
    re.VERBOSE,
)


class Messages:
    """Receives one call's messages. It prints the notes, unless `quiet`, and issues the warnings."""

    def __init__(self, quiet: bool = False) -> None:
        self.quiet = quiet

    def note(self, line: str) -> None:
        if not self.quiet:
            print(line, file=sys.stderr)

    def warning(self, text: str) -> None:
        warn(text)


def warn(message: str) -> None:
    """Warns at the line that called into this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and str(frame.f_globals.get("__package__")).split(".")[0] == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ToolWarning, stacklevel=level)


def for_python(message: str) -> str:
    """Rewords a message: "add --age-cap none" becomes 'add age_cap="none"'."""
    message = re.sub(r"; see aoii \w+ --help$", "", message)
    message = re.sub(r"--sensor (.*: the edges must rise);.*", r"sensors: \1", message)
    message = re.sub(r"Option '(--[a-z-]+)' expects a single argument.*", r"\1 takes one value here", message)
    message = re.sub(r"\baoii (solve|train)\b", r"aoii.\1", message)
    return _FLAG.sub(_argument, message.replace('"idle": true', "idle=True").replace('set "ageCap"', "set age_cap"))


def _argument(found: re.Match[str]) -> str:
    flag, value, advice = found["flag"], found["value"], found["advice"] or ""
    if flag in _SWITCHES:
        return advice + _SWITCHES[flag] + (f" {for_python(value)}" if value else "")
    if flag not in _ARGUMENTS:
        return found[0]
    if value is None:
        return advice + _ARGUMENTS[flag] + ("" if found.string.startswith(":", found.end()) else "=")
    is_literal = flag not in ("sensor", "time", "group", "entity") and re.fullmatch(r"-?[\d.]+(e-?\d+)?|[A-Z]", value)
    written = value if is_literal else json.dumps(value.strip("'\""), ensure_ascii=False)
    return f"{advice}{_ARGUMENTS[flag]}=" + (f"[{written}]" if flag == "sensor" else written)
