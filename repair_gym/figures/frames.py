"""An episode as frames, and as an animated GIF."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb, to_rgba_array
from numpy.typing import NDArray
from PIL import Image

from ..progress import progress_bar
from ..simulator.history.records import History
from .episode import episode_sheet, mark_episode
from .legend import WAIT_LINES
from .style import FAILURE, GRID, INK, MUTED, PANEL, TYPE_COLOURS, styled
from .timeline import TimelineSheet

Frame = NDArray[np.uint8]

_HEIGHT = 9.0  # Inches, which gives 1200 × 900 pixels for any shop.
_MOST_FRAMES = 64  # In a GIF.
_MOST_REPAIRS = 400_000  # Drawn over all the frames of a GIF.


class Camera:
    """Takes frames of one size. The empty sheet is drawn once for each scenario."""

    def __init__(self, title: str | None = None) -> None:
        self._title = title
        self._sheet: TimelineSheet | None = None

    @styled()
    def frame(self, history: History, now: int) -> Frame:
        """Return an episode as it stood at some time, of shape (900, 1200, 3)."""
        if self._sheet is None or self._sheet.scenario is not history.scenario:
            self._sheet = episode_sheet(history.scenario, self._title, _HEIGHT)
            self._canvas = FigureCanvasAgg(self._sheet.figure)
            self._canvas.draw()
            self._empty = self._canvas.copy_from_bbox(self._sheet.figure.bbox)
        mark_episode(self._sheet, history, now)
        self._canvas.restore_region(self._empty)
        for mark in sorted(self._sheet.marks, key=lambda mark: mark.get_zorder()):
            self._sheet.figure.draw_artist(mark)
        return np.array(Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB"))


def episode_gif(history: History, title: str | None = None, *, progress: bool = False) -> bytes:
    """Return a film with a frame for each check, or for some of them if that would take long."""
    checks = {time for wave in history.waves for time in (wave.start, wave.end)}
    times = sorted(time for time in checks | {0, history.time} if time <= history.time)
    count = min(len(times), _MOST_FRAMES, 4 + _MOST_REPAIRS // max(len(history.repairs), 1))
    camera = Camera(title)
    palette = _palette()
    frames = []
    with progress_bar("Frames" if progress else None, count) as advance:
        for pick in np.linspace(0, len(times) - 1, count).round().astype(int):
            image = Image.fromarray(camera.frame(history, times[pick]))
            frames.append(image.quantize(palette=palette, dither=Image.Dither.NONE))
            advance(1)
    for frame in frames:
        frame.info["duration"] = 3000 if frame is frames[-1] else 250  # Milliseconds.
    buffer = io.BytesIO()
    frames[0].save(buffer, "GIF", save_all=True, append_images=frames[1:], loop=0)
    return buffer.getvalue()


def _palette() -> Image.Image:
    """Return our colours and their blends with white and ink, so that none shifts in a GIF."""
    waits = [style["color"] for _, style in WAIT_LINES.values()]
    colours = to_rgba_array([*TYPE_COLOURS, FAILURE, INK, MUTED, *waits])[:, :3]
    blends = [
        colours + share * (np.array(to_rgb(other)) - colours)
        for other in ("white", INK)
        for share in np.linspace(0, 1, 6)
    ]
    blends.append(to_rgba_array([GRID, PANEL])[:, :3])
    palette = Image.new("P", (1, 1))
    palette.putpalette(
        np.unique(np.round(255 * np.concatenate(blends)).astype(np.uint8), axis=0).tobytes()
    )
    return palette
