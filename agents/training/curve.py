"""The learning curve."""

import pandas as pd
from matplotlib.ticker import EngFormatter

from repair_gym.figures.style import INK, MUTED, figure_bytes, new_figure, styled


@styled()
def draw_learning_curve(curve: pd.DataFrame) -> bytes:
    """Return a PNG of `training` and `validation` against `steps`, with the best policy marked."""
    figure = new_figure(7, 3.6)
    axes = figure.add_subplot()
    training = curve["training"].astype(float)
    axes.plot(curve["steps"], training, color=MUTED, label="training episodes, exploring")
    axes.plot(
        curve["steps"], curve["validation"], color=INK, marker=".", label="validation episodes"
    )
    best = curve.loc[curve["validation"].idxmax()]
    style: dict = {
        "color": INK,
        "marker": "o",
        "markersize": 10,
        "fillstyle": "none",
        "linestyle": "",
    }
    axes.plot(best["steps"], best["validation"], label="the policy that is kept", **style)
    axes.set(xlabel="Steps", ylabel="Mean coverage")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.legend(loc="lower right")
    return figure_bytes(figure, "png")
