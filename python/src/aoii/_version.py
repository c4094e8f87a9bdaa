"""Finds the package's version, which the build copies from Directory.Build.props into the wheel."""
import re
from importlib.metadata import distributions
from pathlib import Path


def find() -> str:
    """The version of this copy of the package, even if another copy is installed too."""
    folder = Path(__file__).absolute().parent.parent

    # pip installs a wheel's metadata beside the package.
    for installed in distributions(name="aoii-verified", path=[str(folder)]):
        return installed.version

    # Otherwise the folder should be python/src in the source tree.
    props = folder.parent.parent / "Directory.Build.props"
    if folder.parts[-2:] == ("python", "src") and props.is_file():
        if found := re.search("<Version>([^<]+)</Version>", props.read_text(encoding="utf-8")):
            return found[1]
    return "0+unknown"
