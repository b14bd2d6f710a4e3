"""What to repair now, how many flights that will fill, and where more crew would help."""

from .planner import plan
from .work_plan import Plan

__all__ = ["Plan", "plan"]
