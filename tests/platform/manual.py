"""Usage: manual.py PAGE...

Runs the fenced blocks of Markdown pages, in order, in the working folder.

    console   A line "$ COMMAND" is run, and must print the lines under it, if there are any. There "..." stands for
              any text, or alone on a line for any lines. It must succeed, unless those lines show a failure.
    sh        Each line is run, and must succeed.
    python    Saved, if its first line is "# NAME.py". A doctest, if it starts with ">>>". Otherwise run.
    diff      Its "-" lines are replaced by its "+" lines, in the file that its "+++" line names.
"""
import doctest
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# Other steps of CI run these.
RUN_ELSEWHERE = re.compile(r"dotnet (test|pack|tool install)\b|packaging/build|(python3 -m )?pip install")
SHOWS_FAILURE = re.compile(r"^(WRONG|CRASHED|FAILED|error:|Traceback)|\b\d+ failed", re.MULTILINE)


class Stale(Exception):
    """The page shows what does not happen."""


def blocks(page: str) -> Iterator[tuple[int, str, str]]:
    for found in re.finditer(r"^```(\w*)\n(.*?)^```$", page, re.MULTILINE | re.DOTALL):
        yield page.count("\n", 0, found.start()) + 1, found[1], found[2]


def matches(shown: str, printed: str) -> bool:
    pattern = "".join(
        r"(?:.*\n)*?" if line.strip() == "..." else ".*".join(map(re.escape, line.rstrip().split("..."))) + r"\n"
        for line in shown.rstrip().splitlines()
    )
    return bool(re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in printed.rstrip().splitlines())))


def run_command(command: str, shown: str = "") -> None:
    if RUN_ELSEWHERE.match(command):
        return
    print("$", command, flush=True)
    ended = subprocess.run(
        ["bash", "-o", "pipefail", "-c", f"exec 2>&1\n{command}"], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE
    )
    printed = ended.stdout.decode()
    if (ended.returncode != 0) != bool(SHOWS_FAILURE.search(shown)) or (shown.strip() and not matches(shown, printed)):
        raise Stale(f"{command} ended with status {ended.returncode}, and printed:\n{printed}")


def run_python(text: str, variables: dict[str, Any]) -> None:
    if named := re.match(r"# (\S+\.py)\n", text):
        Path(named[1]).write_text(text, encoding="utf-8")
    elif text.startswith(">>>"):
        example = doctest.DocTestParser().get_doctest(text, variables, "block", None, 0)
        failed = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, clear_globs=False).failed
        variables.update(example.globs)
        if failed:
            raise Stale("the session differs, as shown above")
    else:
        exec(text, variables)


def apply_diff(text: str) -> None:
    [name] = re.findall(r"^\+\+\+ (\S+)$", text, re.MULTILINE)
    lines = [line for line in text.splitlines(keepends=True) if not line.startswith(("---", "+++"))]
    old, new = ("".join(line[1:] for line in lines if line[0] in kept) for kept in (" -", " +"))
    content = Path(name).read_text(encoding="utf-8")
    if content.count(old) != 1:
        raise Stale(f"{name} does not hold these lines once:\n{old}")
    Path(name).write_text(content.replace(old, new), encoding="utf-8")


def run_block(kind: str, text: str, variables: dict[str, Any]) -> None:
    if kind == "console":
        for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
            run_command(command, shown)
    elif kind == "sh":
        for command in filter(str.strip, text.replace("\\\n", " ").splitlines()):
            run_command(command)
    elif kind == "python":
        run_python(text, variables)
    elif kind == "diff":
        apply_diff(text)


def main(pages: list[str]) -> int:
    sys.path.insert(0, "")
    sys.dont_write_bytecode = True
    stale = 0
    for page in pages:
        variables: dict[str, Any] = {}
        for line, kind, text in blocks(Path(page).read_text(encoding="utf-8")):
            try:
                run_block(kind, text, variables)
            except Stale as error:
                print(f"{page}:{line}: {error}")
                stale += 1
    return 1 if stale else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
