"""What the wheels and the .NET tool's package hold. Run by .ci/platforms."""
import json
import re
import subprocess
import zipfile
from pathlib import Path

import pytest
from builds import DIST, ROOT

# The system libraries that the builds use, all of which the manylinux policies allow a wheel to rely on.
C_LIBRARY = {"libc.so.6", "libm.so.6", "ld-linux-x86-64.so.2", "ld-linux-aarch64.so.1"}
RUNTIME_LIBRARIES = {"libdl.so.2", "libpthread.so.0", "librt.so.1", "libgcc_s.so.1", "libstdc++.so.6"}

# The newest symbol versions that manylinux_2_27 allows on Arm, from the policy file of pypa/auditwheel.
MANYLINUX_2_27 = {"GLIBC": (2, 27), "GLIBCXX": (3, 4, 24), "CXXABI": (1, 3, 11), "GCC": (7, 0, 0)}


def wheel(tag: str) -> zipfile.ZipFile:
    [path] = DIST.glob(f"aoii_verified-*-py3-none-{tag}.whl")
    return zipfile.ZipFile(path)


@pytest.mark.parametrize(
    "tag, binary, start",
    [
        ("manylinux*_x86_64", "aoii", b"\x7fELF"),
        ("manylinux*_x86_64", "x86-64-v3/aoii", b"\x7fELF"),
        ("manylinux*_x86_64", "x86-64-v4/aoii", b"\x7fELF"),
        ("manylinux*_aarch64", "aoii", b"\x7fELF"),
        ("macosx*_arm64", "aoii", b"\xcf\xfa\xed\xfe\x0c\x00\x00\x01"),
        ("win_amd64", "aoii.exe", b"MZ"),
    ],
)
def test_each_wheel_carries_its_binary(tag: str, binary: str, start: bytes) -> None:
    with wheel(tag) as archive:
        content = archive.read(f"aoii/bin/{binary}")
        assert content.startswith(start) and "aoii/py.typed" in archive.namelist()
        assert binary.endswith(".exe") or archive.getinfo(f"aoii/bin/{binary}").external_attr >> 16 & 0o100
    # macOS on Arm runs no program without a signature. This is the magic number of one.
    assert not tag.startswith("macosx") or b"\xfa\xde\x0c\xc0" in content


@pytest.mark.parametrize(
    "tag, libraries, newest",
    [
        ("manylinux_2_34_x86_64", C_LIBRARY, {"GLIBC": (2, 34)}),
        ("manylinux_2_27_aarch64", C_LIBRARY | RUNTIME_LIBRARIES, MANYLINUX_2_27),
    ],
)
def test_a_linux_wheel_needs_only_what_its_tag_allows(
    tag: str, libraries: set[str], newest: dict[str, tuple[int, ...]], tmp_path: Path
) -> None:
    with wheel(tag) as archive:
        archive.extractall(tmp_path)
    programs = [path for path in tmp_path.rglob("*") if path.is_file() and path.read_bytes().startswith(b"\x7fELF")]
    assert len(programs) >= 3
    for program in programs:
        headers = subprocess.check_output(["readelf", "--dynamic", "--version-info", program], text=True)
        needed = set(re.findall(r"\(NEEDED\).*\[(.*)\]", headers))
        assert needed and needed <= libraries | {other.name for other in programs}, program.name
        for family, version in re.findall(r"Name: ([A-Z]+)_([\d.]+) +Flags", headers):
            assert tuple(map(int, version.split("."))) <= newest[family], f"{program.name} needs {family} {version}"


def test_the_notices_name_every_package_in_the_tool() -> None:
    libraries = json.loads((DIST / "win-x64" / "aoii.deps.json").read_text())["libraries"]
    shipped = {name.split("/")[0] for name, about in libraries.items() if about["type"] == "package"}
    table = (ROOT / "packaging" / "licenses" / "README.md").read_text(encoding="utf-8")
    listed = {name for cell in re.findall(r"^\| (.*?) \|", table, re.MULTILINE) for name in cell.split(", ")}
    assert shipped and shipped <= listed


@pytest.mark.parametrize("tag", ["manylinux*_x86_64", "manylinux*_aarch64", "macosx*_arm64", "win_amd64", "tool"])
def test_each_build_carries_the_notices(tag: str) -> None:
    wanted = {"README.md", "MIT.txt", "Apache-2.0.txt", "System.Numerics.Tensors/THIRD-PARTY-NOTICES.TXT"}
    if tag == "tool":
        [path] = (ROOT / "artifacts" / "packages").glob("AoiiVerified.Cli.*.nupkg")
        archive = zipfile.ZipFile(path)
    else:
        archive = wheel(tag)
        wanted |= {"dotnet/LICENSE.TXT", "dotnet/THIRD-PARTY-NOTICES.TXT"}
    with archive:
        assert wanted <= {name.partition("/licenses/")[2] for name in archive.namelist()}
