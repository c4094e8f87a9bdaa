"""The tool's files as Python objects, and how they are handed back to the tool."""
from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from . import _tool
from ._errors import InputError
from ._fleet import Fleet
from ._labels import dumps
from ._scenario import Scenario
from ._tool import FilePath, Json

__tracebackhide__ = True


def argument(given: Any, folder: Path, file: str) -> str:
    """The tool's argument for a path, or for one of this package's objects or a file's bytes, which are saved."""
    if isinstance(given, (str, os.PathLike)):
        return _tool.path_argument(given)
    contents = dumps(given._document) if isinstance(given, (Scenario, Fleet)) else getattr(given, "text", given)
    if not isinstance(contents, (str, bytes)):
        raise InputError(f"{file} must be one of this package's objects or a path, not a {type(given).__name__}")
    (folder / file).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return str(folder / file)


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: it cannot be read: {error.strerror}") from None


def read_json(path: FilePath, expected_format: str) -> tuple[str, Json]:
    """The text of a file that the tool wrote, and its contents."""
    raw = read_bytes(path)
    try:
        text = raw.decode(json.detect_encoding(raw))
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{os.fspath(path)}: it is not JSON as the tool writes it: {error}") from None
    found = document.get("format") if isinstance(document, dict) else None
    if found != expected_format:
        raise InputError(f"{os.fspath(path)}: its format is {found!r}, not {expected_format!r}")
    return text, document
