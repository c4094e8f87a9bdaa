"""Puts one platform's build of the tool into the wheel. packaging/build sets the two variables."""
import os
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Binaries(BuildHookInterface):  # type: ignore[type-arg]  # Older releases of hatchling have no parameter.
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if "AOII_WHEEL_BINARIES" not in os.environ:
            raise RuntimeError("A wheel carries the aoii binary, so build it with packaging/build.")
        build_data["force_include"][os.environ["AOII_WHEEL_BINARIES"]] = "aoii/bin"
        build_data["tag"] = "py3-none-" + os.environ["AOII_WHEEL_PLATFORM"]
        build_data["pure_python"] = False
