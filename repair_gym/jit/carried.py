"""The machine code that a wheel from ``make wheel`` carries, so that its users compile nothing.

The wheel holds a cache folder that was filled for a widely available kind of processor, with a note
of which kind. Its files are named as in any cache, so one that does not fit this installation is
never found, and that function is compiled as usual. Only the processor needs a check of its own:
the code is for another kind than this machine's, and must use no instruction that this one lacks.
"""

import json
import platform
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba

Target = tuple[str, str, str]  # LLVM's names for the platform, the processor and its features.

FOLDER = Path(__file__).with_name("carried_code")
_NOTE = "processor.json"

# Level 3 of the x86-64 ABI adds AVX2, which most processors made since 2015 have.
_X86_64_V3 = (
    *("avx", "avx2", "bmi", "bmi2", "cx16", "f16c", "fma", "lzcnt", "movbe", "popcnt"),
    *("sahf", "sse3", "sse4.1", "sse4.2", "ssse3", "xsave"),
)
_NEEDED_FEATURES = {"x86-64-v3": _X86_64_V3, "generic": ()}


def begin_folder(folder: Path) -> dict[str, str]:
    """Note a processor in a new folder, and return the variables that make numba compile for it."""
    processor = "x86-64-v3" if platform.machine().lower() in ("x86_64", "amd64") else "generic"
    (folder / _NOTE).write_text(json.dumps({"processor": processor}), encoding="utf-8")
    return {"NUMBA_CACHE_DIR": str(folder), "NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": ""}


@cache
def usable_target() -> Target | None:
    """Return what the carried code was compiled for, or None if there is none that runs here."""
    config: Any = numba.config
    if config.CPU_NAME is not None or config.CPU_FEATURES is not None:
        return None  # The user has asked for code for a certain processor.
    try:
        processor = json.loads((FOLDER / _NOTE).read_text(encoding="utf-8"))["processor"]
        needed = _NEEDED_FEATURES[processor]
        features = llvm.get_host_cpu_features() if needed else {}
    except (OSError, ValueError, KeyError, RuntimeError):  # LLVM cannot tell on every platform.
        return None
    if all(features.get(name) for name in needed):
        return llvm.get_process_triple(), processor, ""
    return None
