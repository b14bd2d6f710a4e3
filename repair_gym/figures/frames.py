"""An episode as frames, and as an animated GIF."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..simulator.history import History
from .episode import episode_sheet, mark_episode
from .style import styled
from .timeline import Timeline

Frame = NDArray[np.uint8]

_HEIGHT = 9.0  # Inches, which gives 1200 × 900 pixels for any shop.
_MOST_FRAMES = 64


class Camera:
    """Takes frames of one size. The empty sheet is drawn once for each scenario."""

    def __init__(self, title: str | None = None) -> None:
        self._title = title
        self._sheet: Timeline | None = None

    @styled()
    def frame(self, history: History, now: int) -> Frame:
        """Return an episode as it stood at some time, of shape (900, 1200, 3)."""
        if self._sheet is None or self._sheet.scenario is not history.scenario:
            self._sheet = episode_sheet(history.scenario, self._title, _HEIGHT)
            self._canvas: Any = self._sheet.figure.canvas
            self._canvas.draw()
            self._empty = self._canvas.copy_from_bbox(self._sheet.figure.bbox)
        mark_episode(self._sheet, history, now)
        self._canvas.restore_region(self._empty)
        for mark in sorted(self._sheet.marks, key=lambda mark: mark.get_zorder()):
            self._sheet.figure.draw_artist(mark)
        return np.array(Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB"))


def episode_gif(history: History, title: str | None = None) -> bytes:
    """Return a film with a frame for each check, or for some of them if they are many."""
    checks = {time for wave in history.waves for time in (wave.start, wave.end)}
    times = sorted(time for time in checks | {0, history.time} if time <= history.time)
    picks = np.linspace(0, len(times) - 1, min(len(times), _MOST_FRAMES)).round().astype(int)
    camera = Camera(title)
    # One palette for all frames, so that no colour shifts and only the changes are stored.
    palette = Image.fromarray(camera.frame(history, history.time)).quantize(
        128, Image.Quantize.FASTOCTREE
    )
    first, *rest = (
        Image.fromarray(camera.frame(history, times[pick])).quantize(
            palette=palette, dither=Image.Dither.NONE
        )
        for pick in picks
    )
    buffer = io.BytesIO()
    milliseconds = [250] * len(rest) + [3000]
    first.save(
        buffer,
        "GIF",
        save_all=True,
        append_images=rest,
        duration=milliseconds if rest else 0,
        loop=0,
        optimize=False,
    )
    return buffer.getvalue()
