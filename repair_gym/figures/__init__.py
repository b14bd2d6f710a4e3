"""Pictures of episodes and schedules, and the style that all figures share."""

from .episode import draw_episode
from .schedule import draw_schedule

__all__ = ["draw_episode", "draw_schedule"]
