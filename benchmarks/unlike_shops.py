"""The agents on shops unlike those that ppo was trained on. It resumes from its folder.

Usage: python benchmarks/unlike_shops.py DIR
"""

import sys
from pathlib import Path

import pandas as pd

from repair_gym import Scenario, evaluate, load_scenarios, paper_dynamic
from repair_gym.evaluation.printout import with_interval
from repair_gym.terminal import format_table

AGENTS = ["lbbd:P31", "least-work", "lowest-failure-rate", "ppo", "rollout:budget=100"]


def shops(
    aircraft: int = 20, trades: int = 4, capacity: int = 10, rates: float = 1
) -> list[Scenario]:
    """Return four of the paper's instances, changed. Crews stay as they are, if they fit."""
    changed = []
    for seed in range(4):
        shop = paper_dynamic(aircraft, trades, seed=seed).model_dump()
        for trade in shop["trades"]:
            trade |= {"capacity": capacity, "max_crew": min(capacity, trade["max_crew"])}
        for repair in shop["repairs"]:
            repair["crew"] = min(capacity, repair["crew"])
        for plane in shop["aircraft"]:
            plane["failure_rate"] *= rates
        changed.append(Scenario.model_validate(shop))
    return changed


def main(folder: Path) -> None:
    groups = {  # The shops, and the episodes of each.
        "squadron": (load_scenarios("squadron"), 40),
        "2 trades": (shops(trades=2), 6),
        "6 trades": (shops(trades=6), 6),
        "half the capacity": (shops(capacity=5), 6),
        "double the capacity": (shops(capacity=20), 6),
        "a tenth of the failure rates": (shops(rates=0.1), 6),
        "60 aircraft": (shops(aircraft=60), 3),
        "100 aircraft": (shops(aircraft=100), 3),
    }
    rows = []
    for name, (scenarios, episodes) in groups.items():
        out = folder / name.replace(" ", "-")
        results = evaluate(scenarios, AGENTS, episodes=episodes, out=out)
        first, *others = results.summary.to_dict("records")
        counts = pd.DataFrame(
            results.episodes.groupby("agent").get_group(AGENTS[0])["counts"].tolist()
        )
        proved = f"{counts['proved'].sum() / counts['plans'].sum():.0%}"
        gains = [with_interval(row, "relative", "+.1%") for row in others]
        rows.append([name, first["episodes"], proved, f"{first['coverage']:.3f}", *gains])
    print(format_table(["shops", "episodes", "proved", *AGENTS], rows))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
