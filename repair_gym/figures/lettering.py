"""Many small labels as one artist. matplotlib's own text takes a millisecond or two for each."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from .style import INK, TYPE_COLOURS, plain

SMALLEST, LARGEST = 5, 8  # Labels' sizes, in points.
_DARK = TYPE_COLOURS[0], TYPE_COLOURS[2]
_MIDDLE = 0.36  # Half a capital's height, as a share of the font's size.


class Label(NamedTuple):
    """A `plain` text, centred on a point in the axes' units, with its size in points."""

    text: str
    centre: tuple[float, float]
    size: float
    colour: str
    upright: bool = False


def width_of(text: str) -> float:
    """Return a `plain` text's width, as a multiple of the font's size."""
    return _outline(text)[1]


def add_labels(axes: Axes, labels: Sequence[Label]) -> Artist:
    """Draw the labels' outlines."""
    collection = PathCollection(
        [_shape(label.text, label.size, label.upright) for label in labels],
        offsets=np.reshape([label.centre for label in labels], (-1, 2)),
        offset_transform=axes.transData,
        transform=Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans,
        facecolors=[label.colour for label in labels],
        linewidths=0,
        snap=False,
        clip_on=False,
        zorder=3,
    )
    return axes.add_collection(collection, autolim=False)


def box_label(
    name: str, colour: str, box: tuple[float, float, float, float], across: float, up: float
) -> Iterator[Label]:
    """Yield the label of a coloured box, if one fits. A unit has `across` by `up` points."""
    left, right, bottom, top = box
    width, height = (right - left) * across, (top - bottom) * up
    if min(width, height) > SMALLEST and (fit := _fit(name, width, height)):
        text, size, upright = fit
        ink = "white" if colour in _DARK else INK
        yield Label(text, ((left + right) / 2, (bottom + top) / 2), size, ink, upright)


def _fit(name: str, width: float, height: float) -> tuple[str, float, bool] | None:
    """Return the text and size that suit a box, and whether to turn it; or None if none does."""
    for longest in (24, 12, 7):
        text = plain(name, longest)
        # Try the text lying, and then turned upright.
        for upright, along, across in ((False, width, height), (True, height, width)):
            size = min(along / (width_of(text) + 0.5), across, LARGEST)
            if size >= SMALLEST:
                return text, int(2 * size) / 2, upright  # Half points, so that shapes are reused.
    return None


@lru_cache(maxsize=4096)
def _outline(text: str) -> tuple[Path, float]:
    try:
        path = TextPath((0, 0), text, 1, FontProperties())
    except AttributeError:  # What TextPath raises for a text with no ink, such as a Hangul filler.
        path = TextPath((0, 0), "?", 1, FontProperties())
    across = np.asarray(path.vertices)[np.asarray(path.codes) != Path.CLOSEPOLY, 0]
    left, right = across.min(), across.max()
    return Affine2D().translate(-(left + right) / 2, -_MIDDLE).transform_path(path), right - left


@lru_cache(maxsize=4096)
def _shape(text: str, size: float, upright: bool) -> Path:
    degrees = 90 if upright else 0
    return Affine2D().scale(size).rotate_deg(degrees).transform_path(_outline(text)[0])
