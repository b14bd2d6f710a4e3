"""The report's figures."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator, PercentFormatter

from ...figures.lettering import width_of
from ...figures.style import MUTED, agent_style, distinct_labels, figure_bytes, new_figure, styled
from ...folders import Files, check_new_file
from ..scores import Scores
from ..statistics import Estimate
from . import analysis

_WIDTH = 4.6  # Inches: legible on a phone, and in one column of a paper.
_LEGEND_FONT = 8  # Points.
_MOST_BANDS = 6  # With more agents, shaded intervals would hide the curves.
_MARKERS_ON_A_CURVE = 8


class Chart(NamedTuple):
    """`name` is the stem of its exported files."""

    name: str
    title: str
    caption: str
    figure: Figure


@styled()
def draw_charts(results: Scores) -> list[Chart]:
    """Return the figures. Those that compare agents are left out if there is only one."""
    return [
        Chart(name, title, caption, draw(results))
        for name, (draw, title, caption) in _CHARTS.items()
        if len(results.agents) > 1 or draw not in (_differences, _improvement)
    ]


def figure_files(results: Scores, folder: Path, *, overwrite: bool) -> Files:
    """Return each figure as PDF and PNG, by its path in a folder. Refuse a path that is taken."""
    files: Files = {}
    for chart in draw_charts(results):
        for kind in ("pdf", "png"):
            path = folder / f"{chart.name}.{kind}"
            check_new_file(path, overwrite)
            files[path] = figure_bytes(chart.figure, kind, dpi=300)
    return files


def _ranking(results: Scores) -> Figure:
    return _intervals(results, _summarised(results, "coverage"), "Mean coverage")


def _differences(results: Scores) -> Figure:
    label = f"Difference from {_labels(results)[0]}"
    return _intervals(results, _summarised(results, "difference"), label, even=0)


def _improvement(results: Scores) -> Figure:
    chance = Estimate(*(part[:, 0] for part in analysis.improvement(results)))
    figure = _intervals(results, chance, f"Beats {_labels(results)[0]}", even=0.5)
    figure.axes[0].set_xlim(-0.04, 1.04)
    figure.axes[0].xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _by_wave(results: Scores) -> Figure:
    curve = analysis.by_wave(results)
    axes = _curves(results, curve, "Wave", "Coverage")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    if (scored := results.request.first_waves) and scored < curve.positions[-1]:
        axes.axvline(scored + 0.5, color=MUTED, linewidth=0.8, linestyle=":")
    return _with_legend(axes, results)


def _by_fleet(results: Scores) -> Figure:
    curve = analysis.by_fleet(results)
    axes = _curves(results, curve, "Aircraft", "Mean coverage")
    if len(curve.positions) <= 6:
        axes.set_xticks(curve.positions)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return _with_legend(axes, results)


def _distribution(field: str, label: str) -> Callable[[Scores], Figure]:
    def draw(results: Scores) -> Figure:
        curve = analysis.share_reaching(results, field)
        axes = _curves(results, curve, "Coverage of at least", label, drawstyle="steps-pre")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        return _with_legend(axes, results)

    return draw


def _deciding_time(results: Scores) -> Figure:
    axes = _axes(results)
    coverage = _summarised(results, "coverage")
    seconds = results.summary["seconds_per_episode"].clip(lower=1e-6).to_numpy()
    for index, style in enumerate(_styles(results)):
        axes.vlines(seconds[index], coverage.low[index], coverage.high[index], style["color"])
        axes.plot(seconds[index], coverage.value[index], **style, markersize=7)
    powers = np.floor(np.log10(seconds.min()) - 0.1), np.ceil(np.log10(seconds.max()) + 0.1)
    axes.set_xlim(*np.power(10, powers))  # First, or equal times would give the scale no span.
    axes.set(xscale="log", ylabel="Mean coverage")
    axes.set_xlabel("Time spent deciding in an episode")
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda time, _: f"{time:g} s" if time >= 1 else f"{time * 1000:g} ms")
    )
    axes.xaxis.set_minor_locator(NullLocator())
    return _with_legend(axes, results)


def _intervals(results: Scores, values: Estimate, label: str, even: float | None = None) -> Figure:
    """Draw a row for each agent, best first.

    `even` is the value that means no difference from the reference, which is agent 0. If it is
    given, the reference is drawn as a line at that value, and has no row.
    """
    indices = list(analysis.ranking(results).index)
    if even is not None:
        indices.remove(0)
    figure = new_figure(_WIDTH, 0.9 + 0.26 * len(results.agents))
    axes = figure.subplots()
    styles, labels = _styles(results), _labels(results)
    for row, index in enumerate(indices):
        axes.hlines(row, values.low[index], values.high[index], styles[index]["color"])
        axes.plot(values.value[index], row, **styles[index], markersize=6.5)
    if even is not None:
        axes.axvline(even, color=styles[0]["color"], linewidth=1)
    axes.set_yticks(range(len(indices)), [labels[index] for index in indices])
    axes.set_ylim(len(indices) - 0.4, -0.6)
    axes.set_xlabel(label, loc="right")  # Centred, a long one would run off the edge.
    axes.tick_params(axis="y", length=0)
    axes.locator_params(axis="x", nbins=5)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    return figure


def _curves(results: Scores, curve: analysis.Curve, across: str, up: str, **line: Any) -> Axes:
    axes = _axes(results)
    value, low, high = curve.coverage
    gap = math.ceil(len(curve.positions) / _MARKERS_ON_A_CURVE)
    for index, style in enumerate(_styles(results)):
        marked = index * gap // len(results.agents), gap  # Staggered, so that none hides another.
        axes.plot(curve.positions, value[:, index], **style, **line, markevery=marked)
        band = curve.positions, low[:, index].clip(0, 1), high[:, index].clip(0, 1)
        if gap == 1:
            axes.vlines(*band, style["color"], linewidth=1)
        elif len(results.agents) <= _MOST_BANDS:
            axes.fill_between(*band, color=style["color"], alpha=0.13, linewidth=0)
    axes.set(xlabel=across, ylabel=up)
    return axes


def _axes(results: Scores) -> Axes:
    legend_rows = math.ceil(len(results.agents) / _legend_columns(results))
    axes = new_figure(_WIDTH, 2.9 + 0.18 * legend_rows).subplots()
    axes.locator_params(nbins=6)
    axes.grid(axis="y")
    return axes


def _with_legend(axes: Axes, results: Scores) -> Figure:
    figure = axes.figure
    order = analysis.ranking(results).index
    assert isinstance(figure, Figure)
    styles, labels = _styles(results), _labels(results)
    figure.legend(
        [Line2D([], [], **styles[index]) for index in order],
        [labels[index] for index in order],
        loc="outside lower center",
        ncols=_legend_columns(results),
        fontsize=_LEGEND_FONT,
        handlelength=2.6,
        columnspacing=1.2,
    )
    return figure


def _legend_columns(results: Scores) -> int:
    entry = max(map(width_of, _labels(results))) + 4.6  # With its handle and the gaps.
    return max(1, int(_WIDTH * 72 / (entry * _LEGEND_FONT)))


def _labels(results: Scores) -> list[str]:
    return distinct_labels(results.agents, 24)


def _styles(results: Scores) -> list[dict[str, Any]]:
    """Return the agents' styles. Where two would look alike, the later gets a hollow marker."""
    styles: list[dict[str, Any]] = []
    for style in map(agent_style, results.agents):
        lookalikes = sum(
            (s["color"], s["marker"]) == (style["color"], style["marker"]) for s in styles
        )
        fill = ("full", "none", "left", "bottom", "right", "top")[lookalikes % 6]
        styles.append(style | {"fillstyle": fill, "markerfacecoloralt": "white"})
    return styles


def _summarised(results: Scores, name: str) -> Estimate:
    return Estimate(*(results.summary[name + end].to_numpy() for end in ("", "_low", "_high")))


_CHARTS: dict[str, tuple[Callable[[Scores], Figure], str, str]] = {
    "ranking": (_ranking, "Mean coverage", "Aircraft flown ÷ aircraft wanted."),
    "differences": (
        _differences,
        "Paired differences",
        "From the first agent, on the same episodes. An interval that misses the line is a clear "
        "difference, even where the agents' own intervals overlap.",
    ),
    "improvement": (
        _improvement,
        "Probability of improvement",
        "The share of episodes in which an agent beats the first, with the same random numbers. "
        "Ties count half.",
    ),
    "coverage-by-wave": (
        _by_wave,
        "Coverage by wave",
        f"The mean over the scenarios that have the wave. More than {analysis.MOST_POINTS} waves "
        "are taken in groups. Any after a dotted line are not scored.",
    ),
    "coverage-by-fleet": (
        _by_fleet,
        "Coverage by fleet size",
        "The mean over the scenarios of each size.",
    ),
    "episode-distribution": (
        _distribution("score", "Share of episodes"),
        "Distribution of coverage: episodes",
        "How often an episode's mean coverage reaches a level. Higher is better.",
    ),
    "wave-distribution": (
        _distribution("coverage", "Share of waves"),
        "Distribution of coverage: waves",
        "How often a single wave's coverage reaches a level. Higher is better.",
    ),
    "deciding-time": (
        _deciding_time,
        "Coverage against deciding time",
        "Up and to the left is better. Times depend on the machine.",
    ),
}
