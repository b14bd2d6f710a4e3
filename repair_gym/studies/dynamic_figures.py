"""The paper's Figures 8 to 11."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..evaluation import Results
from ..figures.style import agent_style, plain, styled
from .panels import new_panels
from .policy_names import split_policy


@styled()
def draw_running_coverage(results: Results) -> Figure:
    """Figures 8 to 10: O_w, with a panel for each method and a line for each policy."""
    groups = _grouped(results.agents, by_policy=False)
    figure, panels = new_panels(len(groups), columns=3, width=3.3, height=2.7, share=True)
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
    figure, panels = new_panels(len(groups), columns=3, width=3.3, height=3.0, share=True)
    for axes, (policy, agents) in zip(panels, groups.items(), strict=True):
        for agent in agents:
            coverage = _coverage(results, agent).to_numpy()
            coverage, levels = coverage[~np.isnan(coverage)], np.linspace(0, 1, 11)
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
        groups.setdefault(policy or agent if by_policy else method, []).append(agent)
    return {name: group for name, group in groups.items() if len(group) > 1} or groups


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
