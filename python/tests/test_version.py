"""Tests of `aoii.__version__`, from a wheel and from a source tree."""
from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

import aoii

PACKAGE = Path(aoii.__file__).parent


def python(*arguments: str, first: tuple[Path, ...] = ()) -> str:
    """What a new interpreter prints, with some folders ahead of this one's on its path."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([*map(str, first), *sys.path])}
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True).strip()


def version_of_a_copy(folder: Path, *others: Path) -> str:
    shutil.copytree(PACKAGE, folder / "aoii", ignore=shutil.ignore_patterns("bin"))
    return python("-c", "import aoii; print(aoii.__version__)", first=(folder, *others))


def write_metadata(folder: Path, version: str) -> None:
    info = folder / f"aoii_verified-{version}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: aoii-verified\nVersion: {version}\n")


def test_it_is_the_version_of_the_build() -> None:
    if (PACKAGE / "bin").is_dir():  # Only a wheel has the tool inside it.
        assert aoii.__version__ == python("-m", "aoii", "--version")
    else:
        props = PACKAGE.parents[2] / "Directory.Build.props"
        assert f"<Version>{aoii.__version__}</Version>" in props.read_text(encoding="utf-8")


def test_an_installed_package_reads_its_metadata(tmp_path: Path) -> None:
    write_metadata(tmp_path, "7.8.9")
    assert version_of_a_copy(tmp_path) == "7.8.9"


def test_a_source_tree_is_not_confused_with_an_installed_wheel(tmp_path: Path) -> None:
    write_metadata(tmp_path / "installed", "7.8.9")
    (tmp_path / "Directory.Build.props").write_text("<Project><Version>1.2.3</Version></Project>")
    assert version_of_a_copy(tmp_path / "python" / "src", tmp_path / "installed") == "1.2.3"


def test_a_loose_copy_has_an_unknown_version_even_inside_another_dotnet_project(tmp_path: Path) -> None:
    (tmp_path / "Directory.Build.props").write_text("<Project><Version>1.2.3</Version></Project>")
    assert version_of_a_copy(tmp_path / "tools" / "vendored") == "0+unknown"


def test_importing_the_package_does_not_look_the_version_up() -> None:
    assert python("-c", "import aoii, sys; print('aoii._version' in sys.modules)") == "False"


def test_other_missing_attributes_are_still_errors() -> None:
    assert not hasattr(aoii, "version")
