"""The two rules of a pinned order that waits, in CP-SAT.

Stated for all times they would take the square of the repairs, and a pin that is kept needs
neither. So each is stated only where the simulator shows that a solution breaks it.
"""

from collections.abc import Iterator

import numpy as np

from .timeline import Moment, Timeline


class Pins:
    """Adds the rules to a model. `stays` has the start and end of each job's time in a bay."""

    def __init__(self, line: Timeline, stays: dict[int, tuple[Moment, Moment]]) -> None:
        self._line, self._stays, problem = line, stays, line.problem
        crews = (problem.trade[:, None] == np.arange(problem.trades)) * problem.crew[:, None]
        self._needs = np.hstack([crews, problem.uses])  # (repairs, trades + kinds)
        self._counts = np.concatenate([problem.capacity, problem.equipment])
        # At one instant the pinned orders start in their turn, and the agent's only after them.
        self._turn = np.where(problem.running, -1, len(problem.pins))
        self._turn[problem.pins] = np.arange(len(problem.pins))

    def keep_claims(self, repair: int) -> None:
        """A repair does not start while a pinned one lacks something that both need."""
        line, time = self._line, self._line.start(repair)
        for pin in self._rivals(repair):
            is_out = [*self._is_not_waiting(pin, time, starter=repair)]
            for kind in np.flatnonzero(self._needs[pin] * self._needs[repair]).tolist():
                line.model.any_of([*is_out, ~self._lacks(pin, kind, time, self._turn[repair])])

    def start_at_once(self, pin: int, at: int) -> None:
        """A pinned order has started by a time, unless something then stands in its way."""
        line, problem, time = self._line, self._line.problem, self._line.at(at)
        excuses = [*self._is_not_waiting(pin, time)]
        for kind in np.flatnonzero(self._needs[pin]).tolist():
            excuses.append(self._lacks(pin, kind, time, self._turn[pin]))
        for rival in self._rivals(pin):
            excuses.append(line.model.all_of([~each for each in self._is_not_waiting(rival, time)]))
        if self._stays and problem.listed["needs_bay"][pin]:
            others = (stay for job, stay in self._stays.items() if job != problem.job[pin])
            inside = [self._covers(*stay, time, from_start=True) for stay in others]
            excuses.append(line.model.whether(inside, [-1] * len(inside), -problem.bays))
        line.model.any_of(excuses)

    def _rivals(self, repair: int) -> list[int]:
        """Return the pinned orders that go before a repair, and need something that it needs."""
        earlier = self._line.problem.pins[: self._turn[repair]].tolist()
        return [pin for pin in earlier if (self._needs[pin] * self._needs[repair]).any()]

    def _is_not_waiting(self, pin: int, time: Moment, starter: int | None = None) -> Iterator[int]:
        """Yield the ways in which a pinned order may have started, or wait for more than room."""
        line, problem = self._line, self._line.problem
        trade, job = problem.trade[pin], problem.job[pin]
        yield line.is_before(line.start(pin), time, or_at=True)
        yield line.is_before(time, line.at(problem.clocks[trade].starts(problem.release[pin])))
        for earlier, later in [(problem.links[:, 0], problem.links[:, 1]), *problem.handovers]:
            yield from (line.is_before(time, line.end(each)) for each in earlier[later == pin])
        takes_turns = (problem.job == job) & (problem.trade == trade) & problem.listed["is_alone"]
        for other in set(np.flatnonzero(takes_turns).tolist()) - {pin, starter}:
            goes_first = starter is not None or self._turn[other] < self._turn[pin]
            yield self._is_at_work(other, time, from_start=goes_first)

    def _lacks(self, pin: int, kind: int, time: Moment, turn: int) -> int:
        """Return whether others hold too much of a crew or equipment, at a time and turn."""
        users = [each for each in np.flatnonzero(self._needs[:, kind]).tolist() if each != pin]
        at_work = [
            self._is_at_work(each, time, from_start=self._turn[each] < turn) for each in users
        ]
        spare = self._counts[kind] - self._needs[pin, kind]
        return self._line.model.whether(at_work, -self._needs[users, kind], -spare - 1)

    def _is_at_work(self, repair: int, time: Moment, *, from_start: bool) -> int:
        start, end = self._line.start(repair), self._line.end(repair)
        return self._covers(start, end, time, from_start=from_start)

    def _covers(self, start: Moment, end: Moment, time: Moment, *, from_start: bool) -> int:
        line = self._line
        has_begun = line.is_before(start, time, or_at=bool(from_start))
        return line.model.all_of([has_begun, line.is_before(time, end)])
