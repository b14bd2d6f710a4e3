"""Starting the work that no flight depends on.

An agent gains nothing from a repair that ends after the last take-off, so it may leave a crew idle
while that repair waits. A real shop goes on after its last known wave.
"""

from dataclasses import replace

import numpy as np

from ..interface import Timetable
from ..model import Scenario
from .worklist import Worklist

_EFFORT = 500_000  # Rows, over all the timetables that are tried.


def use_idle_crew(scenario: Scenario, agents: Worklist) -> Worklist:
    """Start such work as early as it can, without delaying a repair that a flight depends on."""
    before = agents.timetable()
    is_spare = _spare_rows(scenario, agents, before)
    priority = before.starts
    eager = replace(agents, priority=priority, release=np.where(is_spare, 0, priority))
    for _ in range(max(_EFFORT // len(priority), 10)):
        table = eager.timetable()
        delayed = np.flatnonzero(~is_spare & (table.ends > before.ends))
        if not len(delayed):
            return eager
        victim = delayed[before.starts[delayed].argmin()]
        culprit = _culprit(agents, before, table, victim)
        if culprit is None:
            break
        # It first yields to the victim's start. If that is not enough, it waits for the end.
        is_ahead = table.starts[culprit] < before.starts[victim]
        until = (before.starts if is_ahead else before.ends)[victim]
        eager.release[culprit] = min(until, before.starts[culprit])
    return agents


def _spare_rows(scenario: Scenario, work: Worklist, table: Timetable) -> np.ndarray:
    """Mark the repairs of each stay that ends too late for any wave that wants the aircraft."""
    last_wanted = {name: wave.start for wave in scenario.waves for name in wave.needs}
    types = {plane.name: plane.type for plane in scenario.aircraft}
    is_spare = np.zeros(len(table.ends), bool)
    for rows in work.stays(table):
        last = last_wanted.get(types[work.repairs[rows[0]].aircraft], -1)
        is_spare[rows] = table.ends[rows].max() > last
    return is_spare


def _culprit(work: Worklist, before: Timetable, table: Timetable, victim: int) -> int | None:
    """Return the repair, of those that were brought forward, that is likeliest to be in the way."""
    moved = np.flatnonzero((table.starts < before.starts) & (table.starts < before.ends[victim]))
    return max(
        moved.tolist(),
        key=lambda row: (
            work.repairs[row].trade == work.repairs[victim].trade,
            table.ends[row] > before.starts[victim],
            table.starts[row],
            before.starts[row],
        ),
        default=None,
    )
