"""This checkout's speed beside that of the last release, in one run.

Both versions run under this interpreter. Where a measurement is short, they take turns and the
median counts. In every table, a ratio above 1 means that this checkout is faster.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from timing import parser_for, seconds, steps_a_second
from workers import Worker

from repair_gym.terminal import format_table

ROOT, RELEASE = Path(__file__).resolve().parent.parent, "6e28e7e"
FIRST_STEP = (
    "import gymnasium; env = gymnasium.make('repair_gym:{}'); env.reset(); "
    "env.step(env.action_space.sample())"
)
COLD = {
    "to the first step of RepairShop-v0": ("-c", FIRST_STEP.format("RepairShop-v0")),
    "plan flight-line": ("-m", "repair_gym", "plan", "flight-line"),
}
AGENTS = ("fifo", "index", "search", "dispatch:P11")
LOOPS = {
    "RepairShop-v0": "schedule",
    "RepairShopDispatch-v0": "dispatch",
    "RepairShopDispatch-v0, 256 at once": "dispatch_vector",
}


class Version(NamedTuple):
    """A checkout, and an empty folder to work in."""

    checkout: Path
    folder: Path

    def python(self, *arguments: str, **variables: str) -> None:
        variables = os.environ | {"PYTHONPATH": str(self.checkout)} | variables
        command = [sys.executable, *arguments]
        subprocess.run(
            command, cwd=self.folder, env=variables, stdout=subprocess.DEVNULL, check=True
        )

    def worker(self) -> Worker:
        return Worker(PYTHONPATH=str(self.checkout))


def show(title: str, rows: dict[str, tuple[float, float]], *, are_rates: bool = False) -> None:
    """Print pairs of figures, of which the first is the release's."""
    form = ",.0f" if are_rates else ".1f"
    cells = [
        [name, f"{old:{form}}", f"{new:{form}}", f"{new / old if are_rates else old / new:.2f}"]
        for name, (old, new) in rows.items()
    ]
    print(format_table([title, "release", "now", "ratio"], cells), end="\n\n", flush=True)


def cold(versions: list[Version], repeats: int) -> None:
    def once(version: Version, *arguments: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return seconds(lambda: version.python(*arguments, NUMBA_CACHE_DIR=cache))

    rows = {}
    for name, arguments in COLD.items():
        times = [[once(version, *arguments) for version in versions] for _ in range(repeats)]
        rows[name] = tuple(np.median(times, axis=0))
    show("seconds, with a cold cache", rows)


def steps(versions: list[Version], repeats: int) -> None:
    works = {
        f"{name}: {label}": ("workloads.stepping", {"loop": loop, "shops": shops})
        for name, loop in LOOPS.items()
        for label, shops in (("paper shops", "generated"), ("every rule", "working"))
    }
    show("steps a second", compare(versions, works, 9 * repeats), are_rates=True)


def episodes(versions: list[Version], repeats: int) -> None:
    works = {agent: ("workloads.evaluate", {"agent": agent}) for agent in AGENTS}
    show("episodes a second", compare(versions, works, 3 * repeats), are_rates=True)


def compare(versions: list[Version], works: dict[str, Any], rounds: int) -> dict[str, Any]:
    """Return the rates of both versions at each work."""
    rows = {}
    with versions[0].worker() as old, versions[1].worker() as new:
        for name, (maker, settings) in works.items():
            both = {"old": old.work(maker, **settings), "new": new.work(maker, **settings)}
            rows[name] = tuple(steps_a_second(both, rounds).values())
    return rows


def export_release(folder: Path) -> Path:
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def main() -> None:
    parser = parser_for(__doc__, [cold, steps, episodes])
    parser.add_argument("--release", type=Path, help="Its checkout. By default, git makes one.")
    parser.add_argument("--repeats", type=int, default=1, help="Measure this many times as much.")
    options = parser.parse_args()
    if options.release and not (options.release / "repair_gym" / "__init__.py").is_file():
        parser.error(f"{options.release} is not a checkout of repair-gym.")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1.")
    with tempfile.TemporaryDirectory() as folder:
        release = options.release or export_release(Path(folder, "release"))
        for part in options.parts:
            versions = [
                Version(at.resolve(), Path(tempfile.mkdtemp(dir=folder))) for at in (release, ROOT)
            ]
            part(versions, options.repeats)


if __name__ == "__main__":
    main()
