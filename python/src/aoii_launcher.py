"""The `aoii` command: hands over to the binary in the wheel. It is outside the package so as not to load NumPy."""
import os
import sys


def binary() -> str:
    """The tool that AOII_BINARY names, or else the one that came in the wheel."""
    folder = os.path.join(os.path.dirname(os.path.abspath(__file__)), "aoii", "bin")
    return os.environ.get("AOII_BINARY") or os.path.join(folder, "aoii.exe" if sys.platform == "win32" else "aoii")


def main() -> int:
    command = [binary(), *sys.argv[1:]]
    try:
        if sys.platform == "win32":
            import signal
            import subprocess

            # Windows has no exec. Ctrl-C reaches the tool too, and is for it to handle.
            signal.signal(signal.SIGINT, lambda *_: None)
            return subprocess.call(command)
        else:
            os.execv(command[0], command)
    except OSError as error:
        print(f"error: cannot start {command[0]}: {error.strerror}", file=sys.stderr)
        return 2
