"""The results page's tables and figure, from the stored scores of the benchmark's version 2.

Usage: python benchmarks/headline.py [FIGURE.png]
"""

import re
import sys
from pathlib import Path

import repair_gym
from repair_gym.benchmarking import BenchmarkResults
from repair_gym.benchmarking.leaderboard import format_decision
from repair_gym.benchmarking.page import draw_scores
from repair_gym.benchmarking.protocol import ALL, ONE, OPTIMUM, PROTOCOL_2, REFERENCE, ZERO
from repair_gym.evaluation.printout import interval_cell
from repair_gym.figures.style import save_figure


def print_table(header: list[str], rows: list[list[object]]) -> None:
    rule = ["---", *["--:"] * (len(header) - 1)]
    for row in header, rule, *rows:
        print("|", re.sub(r"-(?=\d)", "−", " | ".join(map(str, row))), "|")
    print()


def gain(results: BenchmarkResults, suite: str, agent: str, over: str, style: str = "+.1%") -> str:
    if agent == over or agent not in results.suites[suite].agents:
        return ""
    return str(interval_cell(results.gain_on(suite, agent, over), "gain", style))


def print_scores(results: BenchmarkResults) -> None:
    rows = [
        [
            f"`{agent}`",
            f"{row['score']:.0f}" if agent in (ZERO, ONE) else interval_cell(row, "score", ".3f"),
            "" if agent == ONE else interval_cell(row, "gain", "+.2%"),
            format_decision(row["seconds_per_decision"]),
        ]
        for agent, row in results.scores.iterrows()
    ]
    print_table(["Agent", "Score", f"Over `{ONE}`", "A decision"], rows)


def print_suites(results: BenchmarkResults) -> None:
    """Give the coverage of `search`, and the gain over it of each agent that has a score."""
    summary = results.summary.set_index(["suite", "agent"])
    others = [agent for agent in results.scores.index if agent != ONE]
    rows = [
        [
            f"`{suite}`",
            f"{summary.loc[(suite, ONE), 'coverage']:.3f}",
            *(f"{summary['gain'].get((suite, agent), float('nan')):+.1%}" for agent in others),
        ]
        for suite in (*PROTOCOL_2, ALL)
    ]
    print_table(["Suite", *(f"`{agent}`" for agent in (ONE, *others))], rows)


def print_references(results: BenchmarkResults) -> None:
    columns = [("paper-dynamic", REFERENCE), ("paper-dynamic", ONE), ("tiny", OPTIMUM)]
    paper = results.summary.query("suite == 'paper-dynamic'")["agent"]
    rows = [[f"`{a}`", *(gain(results, s, a, over) for s, over in columns)] for a in paper]
    print_table(["Agent", *(f"Over `{over}` on `{suite}`" for suite, over in columns)], rows)


def main(picture: Path | None = None) -> None:
    results = repair_gym.benchmark(version=2)
    print_scores(results)
    print_suites(results)
    print_references(results)
    if picture is not None:
        save_figure(draw_scores(results), picture)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
