"""The paper's Figures 6 and 7."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..figures.style import MUTED, agent_style, new_figure, styled
from .panels import new_panels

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
    pairs = [pair for pair in _PAIRS if set(pair) <= set(methods)] or [(methods[0], methods[-1])]
    shown = seconds[sorted({method for pair in pairs for method in pair})].to_numpy()
    span = shown.min() / 2, shown.max() * 2
    figure, panels = new_panels(len(pairs), columns=4, width=2.6, height=2.6)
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
