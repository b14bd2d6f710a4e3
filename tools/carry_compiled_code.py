"""The build hook behind ``make wheel``. It compiles everything, and puts the code in the wheel.

It is off by default, so that ``pip install .`` compiles nothing. It runs in an environment in which
the package and its dependencies are installed.
"""

import os
import subprocess
import sys
import tempfile
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CarryCompiledCode(BuildHookInterface):
    def initialize(self, _: str, build_data: dict[str, Any]) -> None:
        from repair_gym.jit import carried

        self._folder = tempfile.TemporaryDirectory()
        folder = Path(self._folder.name)
        # Other settings of numba, such as bounds checks, would make code that no user asks for.
        variables = {key: value for key, value in os.environ.items() if "NUMBA_" not in key}
        variables |= carried.begin_folder(folder)
        command = [sys.executable, "-m", "repair_gym", "compile"]
        subprocess.run(command, cwd=self.root, env=variables, check=True)

        build_data["force_include"][str(folder)] = f"repair_gym/jit/{carried.FOLDER.name}"
        build_data["dependencies"] = [f"{name}=={version(name)}" for name in ("numba", "llvmlite")]
        build_data["pure_python"] = False
        build_data["tag"] = _tag_of("numba")  # The code runs wherever that build of numba does.

    def finalize(self, *_: Any) -> None:
        self._folder.cleanup()


def _tag_of(name: str) -> str:
    """Return the Python, ABI and platform of the wheel from which a library was installed."""
    lines = (distribution(name).read_text("WHEEL") or "").splitlines()
    tags = [line.removeprefix("Tag: ") for line in lines if line.startswith("Tag: ")]
    if not tags:
        raise RuntimeError(f"{name} was not installed from a wheel. Build with `make wheel`.")
    return tags[-1]
