"""What to repair now, how many flights that will fill, and where more crew would help.

`planner.py` takes these steps, each of which has a folder:

1. `schedule` makes the work orders: a deterministic schedule of the known repairs.
2. `forecast` simulates that schedule many times, with new failures and overruns. One simulation is
   called a *future*.
3. `what_if` plays the same futures in slightly changed shops, under common random numbers.
4. `explain` puts the reasons and the warnings into words.
5. `output` writes the result as text, as a page or as a workbook.
"""

from .planner import plan
from .work_plan import Plan

__all__ = ["Plan", "plan"]
