"""Writes output files by the tool's own rules."""
from __future__ import annotations

import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from ._errors import InputError

if TYPE_CHECKING:
    from ._tool import FilePath

__tracebackhide__ = True


def write_whole(path: FilePath, contents: bytes) -> None:
    """Replaces a file whole or not at all, and keeps its permissions. A stream is written to directly."""
    try:
        if (descriptor := _descriptor(path)) is not None:
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(contents)
        elif is_stream(path):
            Path(path).write_bytes(contents)
        else:
            _replace(Path(os.path.realpath(path)), contents)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: it cannot be written: {error.strerror}") from None


def is_stream(path: FilePath) -> bool:
    """Whether a path is a named pipe, a device or a descriptor, none of which can be replaced."""
    return _descriptor(path) is not None or (os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)))


def _descriptor(path: FilePath) -> int | None:
    """The N of /dev/fd/N. It may lead to a file that the shell opened to append, whose contents must stay."""
    full = os.path.abspath(path)
    found = re.fullmatch("/(?:dev|proc/self)/fd/([0-9]{1,9})", full)
    return int(found[1]) if found else {"/dev/stdout": 1, "/dev/stderr": 2}.get(full)


def _replace(target: Path, contents: bytes) -> None:
    with tempfile.TemporaryDirectory(prefix=".aoii-", dir=target.parent) as folder:
        partial = Path(folder, target.name)
        partial.write_bytes(contents)
        if target.exists():
            target.open("ab").close()  # This tests its permissions, as a rename would replace even a protected file.
            shutil.copymode(target, partial)
        os.replace(partial, target)
