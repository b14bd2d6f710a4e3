"""Many small labels as one artist. matplotlib's own text takes a millisecond or two for each."""

from collections.abc import Sequence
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

_MIDDLE = 0.36  # Half a capital's height, as a share of the font's size.


class Label(NamedTuple):
    """A `plain` text, centred on a place in the axes' units, with its size in points."""

    text: str
    place: tuple[float, float]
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
        offsets=np.reshape([label.place for label in labels], (-1, 2)),
        offset_transform=axes.transData,
        transform=Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans,
        facecolors=[label.colour for label in labels],
        linewidths=0,
        snap=False,
        clip_on=False,
        zorder=3,
    )
    return axes.add_collection(collection, autolim=False)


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
    return Affine2D().scale(size).rotate_deg(90 * upright).transform_path(_outline(text)[0])
