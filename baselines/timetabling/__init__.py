"""The scheduler behind ``plan``: one good timetable for all the work that is known.

==============  ====================================================================================
Module          Holds
==============  ====================================================================================
`scheduler`     The way from an observation to the search, and back to starts that the shop keeps.
`objective`     What makes one timetable better than another.
`local_search`  The search, which moves whole jobs and then single tasks.
`genetic`       A genetic algorithm for the order of one job's tasks.
==============  ====================================================================================
"""

from .scheduler import order_work

__all__ = ["order_work"]
