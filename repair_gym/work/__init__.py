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

For the terms, `table` defines task, job, link, backlog and pin, and `clocks` defines working time.
`repair_gym.simulator` defines those of the shop, such as trade, order and work packages.
``docs/glossary.md`` has the rest, such as bay and visit.
"""
