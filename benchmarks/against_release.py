"""This checkout's speed beside that of release 0.1.0, in one run.

Both versions run under this interpreter. Where a measurement is short, they take turns and the
median counts. In every table, a ratio above 1 means that this checkout is faster.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import learning_time
import numpy as np
from timing import parser_for, seconds, steps_a_second
from workers import Worker

from repair_gym import evaluate, paper_dynamic
from repair_gym.terminal import format_table

ROOT, RELEASE = Path(__file__).resolve().parent.parent, "deebf35"
FIRST_DECISION = (
    "import gymnasium, repair_gym; agent = repair_gym.make_agent('ppo'); agent.reset(seed=0); "
    "agent.act(gymnasium.make('RepairShop-v0').reset(seed=0)[0])"
)
YARDSTICKS = ("random", "fifo", "least-work", "lowest-failure-rate", "relaxed")
LOOPS = {
    "RepairShop-v0": "schedule",
    "RepairShopDispatch-v0": "dispatch",
    "RepairShopDispatch-v0, 256 at once": "dispatch_vector",
}


class Version(NamedTuple):
    """A checkout, and an empty folder to work in."""

    checkout: Path
    folder: Path

    def start(self, *arguments: str, **variables: str) -> subprocess.Popen[bytes]:
        variables = os.environ | {"PYTHONPATH": str(self.checkout)} | variables
        command = [sys.executable, *arguments]
        return subprocess.Popen(command, cwd=self.folder, env=variables, stdout=subprocess.DEVNULL)

    def python(self, *arguments: str, **variables: str) -> None:
        if self.start(*arguments, **variables).wait():
            raise SystemExit(f"{' '.join(arguments)} failed in {self.checkout}.")

    def command(self, line: str) -> None:
        self.python("-m", "repair_gym", *line.split())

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
    def once(version: Version) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return seconds(lambda: version.python("-c", FIRST_DECISION, NUMBA_CACHE_DIR=cache))

    old, new = np.median([list(map(once, versions)) for _ in range(repeats)], axis=0)
    show("seconds, with a cold cache", {"to the first decision of ppo": (old, new)})


def steps(versions: list[Version], repeats: int) -> None:
    """The release has no working shops, so it steps the same shops without the rules."""
    rows = {}
    with versions[0].worker() as old, versions[1].worker() as new:
        for name, loop in LOOPS.items():
            work = partial(Worker.work, maker="workloads.stepping", loop=loop)
            works = {
                "old": work(old, shops="generated"),
                "new": work(new, shops="generated"),
                "fixed": work(old, shops="fixed"),
                "working": work(new, shops="working"),
            }
            rates = steps_a_second(works, 9 * repeats)
            rows[f"{name}: paper shops"] = rates["old"], rates["new"]
            rows[f"{name}: every rule"] = rates["fixed"], rates["working"]
    show("steps a second", rows, are_rates=True)


def episodes(versions: list[Version], repeats: int) -> None:
    """The release has no `index`, so its best simple rule stands in."""
    rows = {}
    with versions[0].worker() as old, versions[1].worker() as new:
        for call, rounds in (("evaluate", 3), ("plan", 1)):
            for agent in ("ppo", *YARDSTICKS, "index"):
                rival = "lowest-failure-rate" if agent == "index" else agent
                works = {
                    "old": old.work(f"workloads.{call}", agent=rival),
                    "new": new.work(f"workloads.{call}", agent=agent),
                }
                rates = steps_a_second(works, rounds * repeats)
                label = agent if rival == agent else f"{agent}, against {rival}"
                rows[f"{call}: {label}"] = rates["old"], rates["new"]
    show("episodes a second, on one core", rows, are_rates=True)


def what_if(versions: list[Version], repeats: int) -> None:
    """The release's `init` wrote ``squadron``, and today's writes a working shop."""
    for version in versions:
        version.command("init shop.yaml")
    old, new = versions
    plans = {"old": (old, "shop.yaml"), "new": (new, "shop.yaml"), "same": (new, "squadron")}
    took = {}
    for name, (version, shop) in plans.items():
        version.command(f"plan {shop} --what-if --tolerance 0.2")  # It warms the cache.
        plan = partial(version.command, f"plan {shop} --what-if")
        took[name] = np.median([seconds(plan) for _ in range(repeats)])
    rows = {"the example of each version's init": "new", "squadron": "same"}
    show("seconds of plan --what-if", {row: (took["old"], took[key]) for row, key in rows.items()})


def train(versions: list[Version], repeats: int) -> None:
    """Each repeat has a seed of its own. NaN means that some run never got there."""
    reached, whole, lbbd = [], [], learning_time.lbbd_coverage()
    for version in versions:
        version.command("train --out warm-up --steps 1")
        runs = []
        for seed in range(repeats):
            training = version.start("-m", "repair_gym", "train", f"--out={seed}", f"--seed={seed}")
            copies, took = learning_time.watch(training, version.folder / str(seed))
            runs.append((learning_time.first_over(lbbd, copies), took))
        first, last = np.median(runs, axis=0)
        reached.append(first)
        whole.append(last)
    show("seconds of train", {"until 5% over LBBD": tuple(reached), "to its end": tuple(whole)})


def search(_: list[Version], repeats: int) -> None:
    """The release has no `search`, so this part is of this checkout alone."""
    rows, costs = [], {}
    for size in (30, 300):
        shops = [paper_dynamic(size, seed=seed) for seed in range(10)]
        row = evaluate(shops, "search", episodes=2 * repeats, progress=False).summary.iloc[0]
        episode, costs[size] = row["seconds_per_episode"], row["seconds_per_decision"]
        ratio = costs[size] / costs[30]
        rows.append([size, f"{1000 * episode:.1f}", f"{1000 * costs[size]:.3f}", f"{ratio:.1f}"])
    header = ["search: aircraft", "ms an episode", "ms a decision", "against 30"]
    print(format_table(header, rows), end="\n\n")


def export_release(folder: Path) -> Path:
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def main() -> None:
    parser = parser_for(__doc__, [cold, steps, episodes, what_if, train, search])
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
