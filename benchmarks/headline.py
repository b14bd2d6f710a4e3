"""The results page's table and figure, from the folder of `evaluate --config results`.

Usage: python benchmarks/headline.py DIR FIGURE.png
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.ticker import PercentFormatter

from repair_gym.evaluation import Results
from repair_gym.evaluation.statistics import estimate
from repair_gym.evaluation.table import format_seconds, with_interval
from repair_gym.figures.style import INK, agent_style, new_figure, save_figure, styled
from repair_gym.terminal import format_table

DRAWN = ["rollout", "ppo", "lbbd:P3f", "least-work", "dispatch:P11"]


@styled()
def main(folder: Path, picture: Path) -> None:
    results = Results.load(folder)
    scores = results.paired()
    names = scores.index.get_level_values("scenario")
    fleets = np.array([results.request.scenarios[name].aircraft for name in names])
    sizes = np.unique(fleets)
    by_size = [
        estimate(scores[fleets == size], names[fleets == size], lambda m: m / m[..., :1] - 1)
        for size in sizes
    ]
    value, low, high = np.array(by_size).transpose(1, 2, 0)  # Each is (agents, sizes).

    rows = [
        [
            row["agent"],
            with_interval(row, "coverage", ".3f"),
            with_interval(row, "relative", "+.1%"),
            format_seconds(row["seconds_per_decision"]),
            format_seconds(row["seconds_per_episode"]),
            *(
                f"{100 * v:+.1f} ± {50 * (b - a):.1f}"
                for v, a, b in zip(value[n], low[n], high[n], strict=True)
            ),
        ]
        for n, row in enumerate(results.summary.to_dict("records"))
    ]
    print(
        format_table(
            ["agent", "coverage", "relative", "a decision", "an episode", *map(str, sizes)], rows
        )
    )
    for one, other in (("ppo", "lbbd:P3f"), ("rollout", "ppo")):
        gain = estimate(scores[[one, other]], names, lambda m: m[..., 0] / m[..., 1] - 1)
        print(f"{one} against {other}: {gain.value:+.1%} [{gain.low:+.1%}, {gain.high:+.1%}]")

    figure = new_figure(7.5, 3.6)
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


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:3]))
