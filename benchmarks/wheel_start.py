"""Install a wheel from ``make wheel`` anew, and time some first runs with an empty cache.

It fails if any of them compiles. It needs only the standard library, and pip's usual index.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import venv
from functools import partial
from pathlib import Path

from timing import seconds

README = Path(__file__).resolve().parent.parent / "README.md"


def first_runs() -> dict[str, list[str]]:
    """Return the arguments for Python of each run."""
    example = re.findall(r"```python\n(.*?)```", README.read_text(encoding="utf-8"), re.DOTALL)[0]
    return {
        "the README's example": ["-c", example],
        "plan flight-line": ["-m", "repair_gym", "plan", "flight-line"],
        "plan hangar": ["-m", "repair_gym", "plan", "hangar"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    wheel = parser.parse_args().wheel.resolve()
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "Scripts" if sys.platform == "win32" else "bin", "python")
        cache = Path(folder, "cache")
        variables = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("NUMBA_", "PYTHON"))
        }
        variables["NUMBA_CACHE_DIR"] = str(cache)
        run = partial(subprocess.run, cwd=folder, env=variables, check=True)
        run([python, "-m", "pip", "install", "--quiet", wheel])
        for name, arguments in first_runs().items():
            taken = seconds(partial(run, [python, *arguments], capture_output=True))
            print(f"{name}: {taken:.1f} s")
            if compiled := sorted(path.name for path in cache.glob("*")):
                sys.exit(f"The wheel's code was not used for {', '.join(compiled)}.")


if __name__ == "__main__":
    main()
