"""A figure of small panels."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..figures.style import new_figure


def new_panels(
    count: int, *, columns: int, width: float, height: float, share: bool = False
) -> tuple[Figure, list[Axes]]:
    """Return a figure with so many panels, each of a size in inches, filled row by row."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = new_figure(max(width * columns, 4.5), height * rows)
    panels = list(figure.subplots(rows, columns, sharey=share, squeeze=False).flat)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]
