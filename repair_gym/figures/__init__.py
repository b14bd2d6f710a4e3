"""Gantt charts of episodes and schedules, and the style that all figures share.

`timeline.py` lays out an empty sheet with three parts over one time axis: the waves, the aircraft
(`rows.py`), and a panel for each resource (`resource_panels.py`). `episode.py` and `schedule.py`
then draw on it. What they draw is called *marks*, and is replaced for each frame of a film.
"""

from .episode import draw_episode
from .schedule import draw_schedule

__all__ = ["draw_episode", "draw_schedule"]
