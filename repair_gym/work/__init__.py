"""The waiting work as a resource-constrained project scheduling problem (RCPSP).

Every planner shares this view of a shop, and its way of turning priorities into a schedule.

==============  ====================================================================================
Module          Holds
==============  ====================================================================================
`table`         The work table: jobs, their tasks, and the precedences between the tasks.
`listing`       Filling in that table from the orders of a shop.
`serial_sgs`    The serial schedule generation scheme, which gives each task a start.
`clocks`        The conversion between real time and the working time of a trade.
==============  ====================================================================================
"""
