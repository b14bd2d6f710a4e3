"""The solvers' targets. Run it on an idle core: taskset -c 1 python benchmarks/solvers.py

The solves are kept in --out, so a run resumes. It may be the folder of a static study at 10 s.
"""

import argparse
from pathlib import Path

import pandas as pd

import repair_gym
from repair_gym.runs import Run
from repair_gym.studies.solves import run_solves
from repair_gym.terminal import format_table

TIME_LIMIT = 10.0
SLOW = "benders-mip-t"
TARGETS = {"cp": (1.0, 20), "lbbd": (0.981, 5)}  # The share proved, and the speed-up over SLOW

Row = tuple[str, str, str, bool]  # What, measured, target, met


def static_rows(out: Path, stride: int) -> list[Row]:
    """Time `cp` and `lbbd` on all of paper-static, and the slow method on every `stride`-th."""
    scenarios = repair_gym.load_scenarios("paper-static")
    run = Run(out=out, progress=True)
    fast = pd.DataFrame(run_solves(scenarios, list(TARGETS), TIME_LIMIT, run))
    slow = pd.DataFrame(run_solves(scenarios[::stride], [SLOW], TIME_LIMIT, run))
    slow_total, slow_proved = slow["seconds"].sum(), (slow["status"] == "optimal").sum()
    print(f"{SLOW} proved {slow_proved} of {len(slow)} in {slow_total:.0f} s.\n")
    rows = []
    for method, (share, speed_up) in TARGETS.items():
        solves = fast[fast["method"] == method]
        proved, seconds = solves["status"] == "optimal", solves["seconds"]
        ratio = slow_total / seconds[solves["scenario"].isin(slow["scenario"])].sum()
        measured = f"{proved.sum()} in {seconds.sum():.1f} s, at most {seconds.max():.1f} s each"
        rows += [
            (f"{method} proves", measured, f"{share:.1%} of 420", proved.mean() >= share),
            (f"{SLOW}'s time ÷ {method}'s", f"{ratio:.0f}", str(speed_up), ratio >= speed_up),
        ]
    return rows


def dynamic_rows(episodes: int) -> list[Row]:
    """Play paper-dynamic with `lbbd:P31` at its default budget."""
    played = repair_gym.evaluate("paper-dynamic", "lbbd:P31", episodes=episodes).episodes
    counts = pd.DataFrame(played["counts"].tolist()).sum()
    share = counts["proved"] / counts["plans"]
    seconds = played["decision_seconds"].sum() / counts["plans"]
    return [
        ("lbbd:P31 proves", f"{share:.2%} of {counts['plans']} plans", "99%", share >= 0.99),
        ("lbbd:P31's mean time for a plan", f"{seconds:.4f} s", "0.15 s", seconds <= 0.15),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("runs/solvers"))
    parser.add_argument("--stride", type=int, default=1, help=f"run {SLOW} on every Nth instance")
    parser.add_argument("--episodes", type=int, default=4, help="of each dynamic instance")
    options = parser.parse_args()
    rows = static_rows(options.out, options.stride) + dynamic_rows(options.episodes)
    cells = [[*row[:3], "yes" if row[3] else "NO"] for row in rows]
    print(format_table(["what", "measured", "target", "met"], cells))


if __name__ == "__main__":
    main()
