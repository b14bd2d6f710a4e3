"""The results page's tables and figure, from the folder of an evaluation.

Usage: python benchmarks/headline.py DIR [FIGURE.png]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.ticker import PercentFormatter

from repair_gym.evaluation import Results
from repair_gym.evaluation.printout import format_seconds, with_interval
from repair_gym.evaluation.statistics import Estimate, estimate
from repair_gym.figures.style import INK, agent_style, new_figure, save_figure, styled
from repair_gym.terminal import format_table

DRAWN = ["rollout", "ppo", "lowest-failure-rate", "lbbd:P3f", "dispatch:P11"]
PAIRS = [("ppo", "lbbd:P3f"), ("ppo", "lowest-failure-rate"), ("rollout", "ppo")]


def gains_by_fleet(results: Results) -> dict[int, Estimate]:
    """Return each agent's coverage relative to the first one's, for each size of fleet."""
    scores = results.paired()
    names = scores.index.get_level_values("scenario")
    fleets = np.array([results.request.scenarios[name].aircraft for name in names])
    return {
        size: estimate(scores[fleets == size], names[fleets == size], lambda m: m / m[..., :1] - 1)
        for size in np.unique(fleets).tolist()
    }


def print_table(results: Results, gains: dict[int, Estimate]) -> None:
    header = ["agent", "coverage", "relative", "an episode", "fallbacks", *map(str, gains)]
    rows = [
        [
            row["agent"],
            with_interval(row, "coverage", ".3f"),
            with_interval(row, "relative", "+.1%"),
            format_seconds(row["seconds_per_episode"]),
            row["fallbacks"],
            *(f"{100 * g.value[n]:+.1f} ± {50 * (g.high - g.low)[n]:.1f}" for g in gains.values()),
        ]
        for n, row in enumerate(results.summary.to_dict("records"))
    ]
    print(format_table(header, rows))


def print_pairs(results: Results) -> None:
    scores = results.paired()
    names = scores.index.get_level_values("scenario")
    for one, other in PAIRS:
        if one in scores and other in scores:
            gain = estimate(scores[[one, other]], names, lambda m: m[..., 0] / m[..., 1] - 1)
            print(f"{one} against {other}: {gain.value:+.1%} [{gain.low:+.1%}, {gain.high:+.1%}]")


@styled()
def draw(results: Results, gains: dict[int, Estimate], picture: Path) -> None:
    sizes = np.array(list(gains))
    value, low, high = np.array(list(gains.values())).transpose(1, 2, 0)  # Each (agents, sizes)
    figure = new_figure(7.5, 3.4)
    axes = figure.add_subplot()
    axes.axhline(0, color=INK, linewidth=1)
    for place, agent in enumerate(DRAWN):
        n = results.agents.index(agent)
        errors = value[n] - low[n], high[n] - value[n]
        axes.errorbar(
            sizes + 0.2 * (place - 2), value[n], errors, label=agent, **agent_style(agent)
        )
    axes.set(xlabel="Aircraft", ylabel=f"Coverage against {results.agents[0]}", xticks=sizes)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.legend(loc="outside right center")
    save_figure(figure, picture)


def main(folder: Path, picture: Path | None = None) -> None:
    results = Results.load(folder)
    gains = gains_by_fleet(results)
    print_table(results, gains)
    print_pairs(results)
    if picture is not None:
        draw(results, gains, picture)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:3]))
