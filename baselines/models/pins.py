"""The two rules of a pinned order that waits, as lazy constraints in CP-SAT.

A pinned order starts as soon as nothing stands in its way, and meanwhile it reserves what it lacks.
Stated for all times, these rules would take the square of the number of repairs, and a pin that is
kept needs neither. So each is added only where the simulator shows that a solution breaks it.

A *resource* here is a trade's crew or a kind of equipment.
"""

from collections.abc import Iterator

import numpy as np

from .timeline import Moment, TimeAxis


class PinConstraints:
    """Adds the rules to a model. `stays` has the start and end of each job's time in a bay."""

    def __init__(self, axis: TimeAxis, stays: dict[int, tuple[Moment, Moment]]) -> None:
        self._axis = axis
        self._stays = stays
        problem = axis.problem
        is_in_trade = problem.trade[:, None] == np.arange(problem.trades)
        crews = np.where(is_in_trade, problem.crew[:, None], 0)
        self._needs = np.hstack([crews, problem.uses])  # (repairs, trades + kinds)
        self._counts = np.concatenate([problem.capacity, problem.equipment])
        # At one instant the pinned orders start in their turn, and the agent's only after them.
        self._turn = np.where(problem.running, -1, len(problem.pins))
        self._turn[problem.pins] = np.arange(len(problem.pins))

    def add_reservation_constraint(self, repair: int) -> None:
        """A repair does not start while a pinned one lacks something that both need."""
        axis, time = self._axis, self._axis.start(repair)
        for pin in self._competing_pins(repair):
            is_out = [*self._is_not_waiting(pin, time, starter=repair)]
            for resource in np.flatnonzero(self._needs[pin] * self._needs[repair]).tolist():
                axis.model.any_of([*is_out, ~self._lacks(pin, resource, time, self._turn[repair])])

    def add_prompt_start_constraint(self, pin: int, at: int) -> None:
        """A pinned order has started by a time, unless something then stands in its way."""
        axis, problem, time = self._axis, self._axis.problem, self._axis.at(at)
        obstacles = [*self._is_not_waiting(pin, time)]
        for resource in np.flatnonzero(self._needs[pin]).tolist():
            obstacles.append(self._lacks(pin, resource, time, self._turn[pin]))
        for rival in self._competing_pins(pin):
            obstacles.append(
                axis.model.all_of([~each for each in self._is_not_waiting(rival, time)])
            )
        if self._stays and problem.task_records["needs_bay"][pin]:
            others = (stay for job, stay in self._stays.items() if job != problem.job[pin])
            inside = [self._covers(*stay, time, from_start=True) for stay in others]
            obstacles.append(axis.model.reify_at_most(inside, [-1] * len(inside), -problem.bays))
        axis.model.any_of(obstacles)

    def _competing_pins(self, repair: int) -> list[int]:
        """Return the pinned orders that go before a repair, and need something that it needs."""
        earlier = self._axis.problem.pins[: self._turn[repair]].tolist()
        return [pin for pin in earlier if (self._needs[pin] * self._needs[repair]).any()]

    def _is_not_waiting(self, pin: int, time: Moment, starter: int | None = None) -> Iterator[int]:
        """Yield a literal for each reason why a pinned order is not waiting for resources at a
        time.

        It may have started, or may still wait for its parts, a predecessor, or its turn in its
        backlog.
        """
        axis, problem = self._axis, self._axis.problem
        trade, job = problem.trade[pin], problem.job[pin]
        yield axis.is_before(axis.start(pin), time, or_at=True)
        yield axis.is_before(time, axis.at(problem.clocks[trade].starts(problem.release[pin])))
        for earlier, later in [
            (problem.links[:, 0], problem.links[:, 1]),
            *problem.trade_precedences,
        ]:
            yield from (axis.is_before(time, axis.end(each)) for each in earlier[later == pin])
        takes_turns = (
            (problem.job == job) & (problem.trade == trade) & problem.task_records["is_sequential"]
        )
        for other in set(np.flatnonzero(takes_turns).tolist()) - {pin, starter}:
            goes_first = starter is not None or self._turn[other] < self._turn[pin]
            yield self._is_at_work(other, time, from_start=goes_first)

    def _lacks(self, pin: int, resource: int, time: Moment, turn: int) -> int:
        """Return a literal for whether others hold too much of a resource, at a time and turn."""
        users = [each for each in np.flatnonzero(self._needs[:, resource]).tolist() if each != pin]
        at_work = [
            self._is_at_work(each, time, from_start=self._turn[each] < turn) for each in users
        ]
        spare = self._counts[resource] - self._needs[pin, resource]
        return self._axis.model.reify_at_most(at_work, -self._needs[users, resource], -spare - 1)

    def _is_at_work(self, repair: int, time: Moment, *, from_start: bool) -> int:
        start, end = self._axis.start(repair), self._axis.end(repair)
        return self._covers(start, end, time, from_start=from_start)

    def _covers(self, start: Moment, end: Moment, time: Moment, *, from_start: bool) -> int:
        """Return a literal for whether a time is in a span. The start counts only `from_start`."""
        axis = self._axis
        has_begun = axis.is_before(start, time, or_at=bool(from_start))
        return axis.model.all_of([has_begun, axis.is_before(time, end)])
