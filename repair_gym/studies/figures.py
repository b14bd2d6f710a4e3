"""The paper's Figures 6 to 11."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..evaluation import Results
from ..figures.style import MUTED, agent_style, new_figure, plain, styled
from .study import split_policy

# As (x, y): the paper's six comparisons, and two of ours.
_PAIRS = (
    ("cp", "mip"),
    ("mip", "benders-cp"),
    ("benders-cp", "benders-mip"),
    ("mip", "benders-mip"),
    ("benders-mip", "benders-mip-t"),
    ("benders-cp", "benders-cp-t"),
    ("benders-mip-t", "lbbd"),
    ("cp", "lbbd"),
)
_EQUAL_WITHIN = 1.1  # As in the paper


@styled()
def draw_time_pairs(solves: pd.DataFrame) -> Figure:
    """Figure 6: each instance's time by one method against another."""
    seconds = solves.pivot(index="scenario", columns="method", values="seconds")
    methods = list(solves["method"].unique())
    pairs = [pair for pair in _PAIRS if set(pair) <= set(methods)]
    if not pairs:
        pairs = [(methods[0], methods[-1])]
    shown = seconds[sorted({method for pair in pairs for method in pair})].to_numpy()
    span = shown.min() / 2, shown.max() * 2
    figure, panels = _panels(len(pairs), columns=4, width=2.6, height=2.6)
    for axes, (across, up) in zip(panels, pairs, strict=True):
        axes.set(xscale="log", yscale="log", xlim=span, ylim=span, aspect="equal")
        axes.set(xlabel=f"{across} (s)", ylabel=f"{up} (s)")
        _scatter(axes, seconds[across], seconds[up], agent_style(up)["color"])
    return figure


def _scatter(axes: Axes, across: pd.Series, up: pd.Series, colour: str) -> None:
    axes.axline((1, 1), (10, 10), color=MUTED, linewidth=0.7)
    axes.scatter(across, up, s=12, color=colour, alpha=0.75, linewidths=0)
    above, below = (up > across * _EQUAL_WITHIN).sum(), (across > up * _EQUAL_WITHIN).sum()
    axes.set_title(f"{above} above, {below} below")


@styled()
def draw_scalability(solves: pd.DataFrame) -> Figure:
    """Figure 7: mean time by aircraft for each wave, among the instances with the fewest waves."""
    waves = solves["waves"].min()
    solves = solves[(solves["waves"] == waves) & (~solves["is_rule"] | solves["is_rule"].all())]
    figure = new_figure(7.2, 3.8)
    axes = figure.subplots()
    for method, rows in solves.groupby("method", sort=False):
        means = rows["seconds"].groupby(rows["aircraft"] // waves).mean()
        axes.plot(means.index, means, label=method, **agent_style(str(method)))
    axes.set(yscale="log", xlabel=f"aircraft ÷ waves, with {waves} waves", ylabel="mean time (s)")
    axes.locator_params(axis="x", integer=True)
    axes.grid(axis="y")
    figure.legend(loc="outside right center")
    return figure


@styled()
def draw_running_coverage(results: Results) -> Figure:
    """Figures 8 to 10: O_w, with a panel for each method and a line for each policy."""
    groups = _grouped(results.agents, by_policy=False)
    figure, panels = _panels(len(groups), columns=3, width=3.3, height=2.7, share=True)
    for axes, (method, agents) in zip(panels, groups.items(), strict=True):
        for agent in agents:
            running = _coverage(results, agent).T.expanding().mean().mean(axis=1)
            policy = split_policy(agent)[1]
            style = agent_style(f"{agent.partition(':')[0]}:{policy}" if policy else agent)
            style["marker"] = ""
            axes.plot(running.index + 1, running, label=policy or plain(agent), **style)
        axes.set(title=plain(method), xlabel="wave w")
        axes.locator_params(axis="x", integer=True)
        _finish(axes, "mean coverage up to w")
    return figure


@styled()
def draw_distribution(results: Results) -> Figure:
    """Figure 11: the share of waves with coverage ω or less, with a panel for each policy."""
    groups = _grouped(results.agents, by_policy=True)
    figure, panels = _panels(len(groups), columns=3, width=3.3, height=3.0, share=True)
    for axes, (policy, agents) in zip(panels, groups.items(), strict=True):
        for agent in agents:
            coverage = _coverage(results, agent).to_numpy()
            coverage = coverage[~np.isnan(coverage)]
            levels = np.linspace(0, 1, 11)
            shares = [100 * np.mean(coverage <= level + 1e-9) for level in levels]
            method = split_policy(agent)[0]
            axes.plot(levels, shares, label=plain(method), markersize=3, **agent_style(method))
        axes.set(title=plain(policy), xlabel="coverage ω", ylim=(0, 102))
        _finish(axes, "% of waves with ω or less")
    return figure


def _grouped(agents: list[str], *, by_policy: bool) -> dict[str, list[str]]:
    """Leave out the groups of one, such as `relaxed`, unless there are no others."""
    groups: dict[str, list[str]] = {}
    for agent in agents:
        method, policy = split_policy(agent)
        policy_name = agent if policy is None else policy
        name = policy_name if by_policy else method
        groups.setdefault(name, []).append(agent)
    larger = {name: group for name, group in groups.items() if len(group) > 1}
    return larger if larger else groups


def _coverage(results: Results, agent: str) -> pd.DataFrame:
    """Return a row for each episode and a column for each wave that is scored."""
    episodes = results.episodes
    rows = episodes.loc[episodes["agent"] == agent, "coverage"].tolist()
    return pd.DataFrame(rows).iloc[:, : results.request.first_waves]


def _finish(axes: Axes, quantity: str) -> None:
    spec = axes.get_subplotspec()
    if spec is not None and spec.is_first_col():
        axes.set_ylabel(quantity)
    axes.grid(axis="y")
    lines = axes.get_lines()
    axes.legend(lines, [str(line.get_label()) for line in lines], fontsize=8)


def _panels(
    count: int, *, columns: int, width: float, height: float, share: bool = False
) -> tuple[Figure, list[Axes]]:
    """Return a figure with so many panels, each of a size in inches, filled row by row."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = new_figure(max(width * columns, 4.5), height * rows)
    panels = list(figure.subplots(rows, columns, sharey=share, squeeze=False).flat)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]
