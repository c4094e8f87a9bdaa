"""The `aoii` command that pip installs. It only starts the tool that came in the wheel.

This module is outside the package because importing the package loads NumPy, which would slow every command.
"""
import os
import sys


def binary() -> str:
    """The path of the tool: the environment variable AOII_BINARY if it is set, or else the binary in the wheel."""
    folder = os.path.join(os.path.dirname(os.path.abspath(__file__)), "aoii", "bin")
    return os.environ.get("AOII_BINARY") or os.path.join(folder, "aoii.exe" if sys.platform == "win32" else "aoii")


def main() -> int:
    command = [binary(), *sys.argv[1:]]
    try:
        if sys.platform == "win32":
            import signal
            import subprocess

            # Windows has no exec. Ctrl-C reaches the tool too, so this process ignores it and lets the tool finish.
            signal.signal(signal.SIGINT, lambda *_: None)
            return subprocess.call(command)
        else:
            os.execv(command[0], command)
    except OSError as error:
        print(f"error: cannot start {command[0]}: {error.strerror}", file=sys.stderr)
        return 2
