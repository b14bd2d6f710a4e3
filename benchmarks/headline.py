"""The results page's tables and figure, from the benchmark's stored episodes.

Usage: python benchmarks/headline.py [FIGURE.png]
"""

import re
import sys
from pathlib import Path

import numpy as np
from matplotlib.ticker import MultipleLocator, PercentFormatter

import repair_gym
from repair_gym.benchmarking import BenchmarkResults
from repair_gym.benchmarking.protocol import BEYOND_PAPER, PROTOCOL, REFERENCE
from repair_gym.evaluation.printout import format_seconds, with_interval
from repair_gym.figures.style import GRID, INK, agent_style, new_figure, save_figure, styled

VALUED = "lbbd:P2f,objective=value"
DRAWN = ["rollout", "learned-search", "ppo", "search", VALUED, "index"]
PAIRS = [
    ("ppo", "index"),
    ("ppo", "search"),
    ("ppo", "ppo-v0"),
    ("ppo", VALUED),
    ("learned-search", "search"),
    ("rollout", "search"),
    ("rollout", "learned-search"),
    ("search", VALUED),
]


def print_table(header: list[str], rows: list[list[str]]) -> None:
    rule = ["---", *["--:"] * (len(header) - 1)]
    for row in header, rule, *rows:
        print("|", re.sub(r"-(?=\d)", "−", " | ".join(row)), "|")
    print()


def print_coverage(results: BenchmarkResults) -> None:
    coverage = results.summary.pivot(index="agent", columns="suite", values="coverage")
    paper = results.summary.query("suite == 'paper-dynamic'").set_index("agent")
    rows = []
    for agent in coverage.sort_values("paper-dynamic", ascending=False).index:
        cells = [f"{value:.3f}".replace("nan", "") for value in coverage.loc[agent, list(PROTOCOL)]]
        scored, seconds = results.scores.index, paper["seconds_per_episode"].get(agent)
        score = with_interval(results.scores.loc[agent], "score", ".2f") if agent in scored else ""
        rows.append([f"`{agent}`", score, *cells, format_seconds(seconds) if seconds else ""])
    print_table(["Agent", "Score", *(f"`{suite}`" for suite in PROTOCOL), "An episode"], rows)


def print_gains(results: BenchmarkResults, pairs: list[tuple[str, str]], suites: list[str]) -> None:
    rows = []
    for agent, other in pairs:
        gains = results.gains(agent, over=other)
        cells = [
            with_interval(gains.loc[suite], "gain", "+.1%") if suite in gains.index else ""
            for suite in suites
        ]
        rows.append([f"`{agent}` over `{other}`", *cells])
    print_table(["Gain", *(f"`{suite}`" for suite in suites)], rows)


@styled()
def draw(results: BenchmarkResults, picture: Path) -> None:
    figure = new_figure(9, 3.6)
    axes = figure.add_subplot()
    axes.axhline(0, color=INK, linewidth=1)
    for place, agent in enumerate(DRAWN):
        gains = results.gains(agent, over=REFERENCE).reindex(list(PROTOCOL))
        errors = gains["gain"] - gains["gain_low"], gains["gain_high"] - gains["gain"]
        across = np.arange(len(gains)) + 0.13 * (place - (len(DRAWN) - 1) / 2)
        style = agent_style(agent) | {"linestyle": "none"}
        axes.errorbar(across, gains["gain"], errors, label=agent, **style)
    axes.set_xticks(range(len(PROTOCOL)), list(PROTOCOL))
    axes.xaxis.grid(False)
    for border in range(1, len(PROTOCOL)):
        axes.axvline(border - 0.5, color=GRID, linewidth=1)
    axes.set(ylabel=f"Coverage against {REFERENCE}", xlim=(-0.5, len(PROTOCOL) - 0.5))
    axes.yaxis.set_major_locator(MultipleLocator(0.05))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.legend(loc="outside upper center", ncols=len(DRAWN))
    save_figure(figure, picture)


def main(picture: Path | None = None) -> None:
    results = repair_gym.benchmark()
    print_coverage(results)
    print_gains(results, [(agent, REFERENCE) for agent in DRAWN], ["paper-dynamic", BEYOND_PAPER])
    print_gains(results, PAIRS, ["paper-dynamic", BEYOND_PAPER])
    print_gains(results, [(agent, "optimal") for agent in [*DRAWN, REFERENCE]], ["tiny"])
    if picture is not None:
        draw(results, picture)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
