"""The share of its plans that `lbbd:P31` proves in large paper shops, beside release 0.1.0.

Both versions play the same shops with the same luck, at the default budget. The budget is counted
work, so only the seconds depend on the machine.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from time import process_time

import gymnasium
from timing import Work
from workers import Worker

import repair_gym
from repair_gym.terminal import format_table

TARGETS = {60: 0.98, 100: 0.8}  # By the number of aircraft
FIRST_SEED = 2_000_000  # No suite has these shops, and nothing was tuned on them.


def played(aircraft: int, shops: int) -> Work:
    """Play an episode in each shop. The work gives the plans, the proofs and the CPU's ms in turn.

    It uses only names that both versions have.
    """
    agent, plans, proved = repair_gym.make_agent("lbbd:P31"), 0, 0
    deciding = 0.0
    for seed in range(FIRST_SEED, FIRST_SEED + shops):
        shop = repair_gym.paper_dynamic(aircraft, seed=seed)
        env = gymnasium.make("RepairShop-v0", scenario=shop)
        (observation, _), is_over = env.reset(seed=seed), False
        agent.reset(seed=0)
        while not is_over:
            began = process_time()
            action = agent.act(observation)
            deciding += process_time() - began
            observation, _, is_over, _, _ = env.step(action)
        counts = vars(agent)["counts"]
        plans, proved = plans + counts["plans"], proved + counts["proved"]
    return iter([plans, proved, round(1000 * deciding)]).__next__


def rows(version: str, checkout: Path, shops: int) -> list[list[object]]:
    """Measure one checkout, in a process of its own."""
    found: list[list[object]] = []
    with Worker(PYTHONPATH=str(checkout)) as worker:
        for aircraft, target in TARGETS.items():
            work = worker.work("proofs.played", aircraft=aircraft, shops=shops)
            plans, proved, milliseconds = work(), work(), work()
            share, each = f"{proved / plans:.1%} of {plans}", f"{milliseconds / plans:.0f}"
            is_met = "yes" if proved / plans >= target else "NO"
            found.append([aircraft, version, share, each, f"{target:.0%}", is_met])
            print(f"Measured {version}, {aircraft} aircraft: {share}.", file=sys.stderr)
    return found


def main() -> None:
    from against_release import ROOT, export_release  # The release could not import it.

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="Its checkout. By default, git makes one.")
    parser.add_argument("--shops", type=int, default=6, help="Of each size.")
    options = parser.parse_args()
    if options.release and not (options.release / "repair_gym" / "__init__.py").is_file():
        parser.error(f"{options.release} is not a checkout of repair-gym.")
    if options.shops < 1:
        parser.error("--shops must be at least 1.")
    with tempfile.TemporaryDirectory() as folder:
        release = (options.release or export_release(Path(folder))).resolve()
        cells = rows("now", ROOT, options.shops) + rows("release", release, options.shops)
    header = ["aircraft", "version", "proved", "CPU ms a plan", "target", "met"]
    print(format_table(header, cells))


if __name__ == "__main__":
    main()
