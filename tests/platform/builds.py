"""How to start each build in dist/ on a Linux x64 machine."""
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DIST = ROOT / "dist"
NATIVE = str(DIST / "linux-x64" / "aoii")

TOOL = [str(ROOT / "artifacts" / "tool" / "aoii")]
WINDOWS = ["wine", str(DIST / "win-x64" / "aoii.exe")]
BUILDS = {
    "native": [NATIVE],
    "native-v3": ["env", "AOII_X64_LEVEL=3", NATIVE],
    # The x64 baseline, SSE2, with the 16-byte compare-and-swap that the .NET runtime needs.
    "native-on-sse2": ["qemu-x86_64", "-cpu", "qemu64,-sse3,-lahf-lm", NATIVE],
    "linux-arm64": ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", str(DIST / "linux-arm64" / "aoii")],
    "win-x64": WINDOWS,
}


def run(build: list[str], arguments: str, folder: Path = ROOT) -> tuple[int, str, str]:
    """The exit status, standard output and standard error, with line ends as they were written."""
    ended = subprocess.run(
        [*build, *shlex.split(arguments)], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=300
    )
    return ended.returncode, ended.stdout.decode(), ended.stderr.decode()
