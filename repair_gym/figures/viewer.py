"""The environments' render modes."""

import logging
from typing import Any

from ..simulator.history.records import History
from .frames import Camera, Frame
from .text import describe


class Viewer:
    """Renders episodes as ``"rgb_array"``, ``"ansi"`` or ``"human"``."""

    def __init__(self, mode: str, fps: float) -> None:
        self._mode = mode
        self._pause = 1 / fps
        self._camera = Camera()
        self._window: Any = None
        self._image: Any = None

    def render(self, history: History) -> Frame | str | None:
        """Return a frame or a text, or show a frame in a window."""
        if self._mode == "ansi":
            return describe(history)
        if self._mode == "rgb_array":
            return self._camera.frame(history, history.time)
        self._show(history)
        return None

    def close(self) -> None:
        """Close the window, if there is one."""
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)
        self._image = None

    def _show(self, history: History) -> None:
        if self._window is None:
            self._open(history)
        # With no screen, or once the user has closed the window, the episode runs on unseen.
        if self._image is not None:
            self._image.set_data(self._camera.frame(history, history.time))
            self._window.canvas.draw_idle()
            self._window.canvas.start_event_loop(self._pause)

    def _open(self, history: History) -> None:
        from matplotlib import pyplot

        self._window = window = pyplot.figure(figsize=(12, 9), dpi=100)
        if window.canvas.required_interactive_framework is None:
            logging.getLogger(__name__).warning(
                "matplotlib cannot open a window here. Use render_mode='rgb_array' or 'ansi'."
            )
            self.close()
            return
        axes = window.add_axes((0, 0, 1, 1), frame_on=False, xticks=[], yticks=[])
        self._image = axes.imshow(self._camera.frame(history, history.time))
        window.canvas.mpl_connect("close_event", lambda _: setattr(self, "_image", None))
        window.show()
