"""How a future is played: by the work orders, by an agent, or by one and then the other."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...agent import Agent, asks_for_unlimited_crew
from ...arrays import Floats, Integers
from ...environments.source import open_episode
from ...model import Scenario
from ...model.facts import FLYING, READY, Layout
from ...model.limits import MAX_TIME
from ...playing.episodes import play_on
from ...seeds import derive_agent_seed
from ...simulator.copies import converted_to, heads, release_times
from ...simulator.drivers.list_scheduling import follow_list, follow_waves
from ...simulator.random_numbers import key_from_seed
from ...simulator.state.layout import Block, open_shop
from ...simulator.state.loading import block_from_scenario
from ..schedule.priority_list import PriorityList

RULES = {"fifo": "oldest-first", "least-work": "least-work-first"}


class SimulatedFutures(NamedTuple):
    """What happened in some simulations of one shop.

    Attributes
    ----------
    coverage
        Of shape (futures, waves).
    ready
        When each of the watched stays in the shop ended, of shape (futures, stays).
    flights
        The total over the futures, of shape (waves, types).
    failures
        The total over the futures, of shape (waves,): at each take-off, and at the landings since
        the one before.
    """

    coverage: Floats
    ready: Integers
    flights: Integers
    failures: Integers


def joined(parts: Sequence[SimulatedFutures]) -> SimulatedFutures:
    """Return several sets of futures as one."""
    coverage, ready, flights, failures = zip(*parts, strict=True)
    totals = (reduce(np.add, counts) for counts in (flights, failures))
    return SimulatedFutures(np.concatenate(coverage), np.concatenate(ready), *totals)


class ForecastPolicy(NamedTuple):
    """A shop, and who decides in it.

    Attributes
    ----------
    build_agent
        The agent decides once something has failed. Without one, the priority list always does, and
        new failures come first.
    priority_list
        The orders that are followed until then. Without them, the agent decides from the start.
    watched
        The orders whose ready times are wanted. A future then goes on until all are done.
    layout
        The layout of the agent's shop. A priority list needs the order-table layout, so less is
        compiled if the agent has that too, but a user's agent may not accept it.
    """

    scenario: Scenario
    label: str
    build_agent: Callable[[], Agent] | None
    priority_list: PriorityList | None = None
    watched: PriorityList | None = None
    layout: Layout = Layout.COMPACT

    @property
    def is_certain(self) -> bool:
        """Whether the shop leaves nothing to chance, not even who flies before a visit."""
        shop = self.scenario
        has_visits = any(repair.arrives or repair.due for repair in shop.repairs)
        return not (can_fail(shop) or has_visits or any(t.duration_spread for t in shop.trades))

    @property
    def repeats(self) -> bool:
        """Whether all its futures are the same, which an agent that draws at random may prevent."""
        return self.is_certain and (self.priority_list is not None or self.label in RULES)

    @property
    def method(self) -> str:
        """Who decides, as a sentence."""
        if self.repeats:
            return "This shop leaves nothing to chance, so all its futures are the same."
        if self.build_agent is None:
            return "For speed, the futures follow these orders, and put any new failure first."
        if self.priority_list is None:
            return f"In the futures, {self.label} decides."
        return f"The futures follow these orders until a failure, and then {self.label} decides."


def can_fail(scenario: Scenario) -> bool:
    """Return whether any check can find a failure."""
    factors = scenario.checks.pre_flight_factor + scenario.checks.post_flight_factor
    return bool(factors) and any(plane.failure_rate for plane in scenario.aircraft)


def play_futures(
    policy: ForecastPolicy, agent: Agent | None, seeds: Sequence[int], waves: int
) -> SimulatedFutures:
    """Play futures until this many waves have taken off. The agent still sees the later ones."""
    lists = policy.priority_list and _lists(policy.priority_list)
    facts = block_from_scenario(
        policy.scenario, policy.layout if lists is None else Layout.ORDER_TABLE
    )
    watch = policy.watched and _Watch(policy.watched)
    futures = []
    for seed in seeds:
        block, priority_list, stop = facts.copy(), lists, waves
        open_episode(block, key_from_seed(seed), False, asks_for_unlimited_crew(agent))
        if agent is not None:
            agent.reset(seed=derive_agent_seed(seed))
        while True:
            if priority_list:
                follow_waves(block, *priority_list, stop, agent is not None)
            if agent is not None and heads(block)["next_wave"] < stop:
                block, priority_list = converted_to(block, policy.layout), None
                play_on(block, agent, stop)
            if not watch or stop == len(policy.scenario.waves) or watch.times(block).all():
                break
            stop = min(2 * stop, len(policy.scenario.waves))
        shop, ready = open_shop(block), watch.finish(block) if watch else np.zeros(0, np.int64)
        records, flights = shop.waves[:waves], shop.flights[:waves].astype(np.int64)
        failures = records["failures"].astype(np.int64)
        futures.append(SimulatedFutures(records["coverage"][None], ready[None], flights, failures))
    return joined(futures)


def _lists(work: PriorityList) -> tuple[Floats, Integers]:
    """Return the priority and release of each row. A failure's repair goes first."""
    priority = work.by_row(work.priority, work.priority.min(initial=0) - 1)
    return priority.astype(np.float64), work.by_row(work.release, 0)


class _Watch:
    """Reads when the aircraft of some orders left the shop."""

    def __init__(self, work: PriorityList) -> None:
        self._lists, stays = _lists(work), [absence.repairs for absence in work.absences]
        self._rows = work.rows[[index for stay in stays for index in stay]]
        self._aircraft = work.observation["order_aircraft"][self._rows]
        self._firsts = np.cumsum([0, *map(len, stays)])[:-1]

    def times(self, block: Block) -> NDArray[np.int32]:
        """Return for each order when its aircraft first left the shop after it, or 0."""
        return release_times(block, self._rows, self._aircraft)

    def finish(self, block: Block) -> Integers:
        """Return when each stay ends. After the last take-off, the shop follows the orders."""
        if not (times := self.times(block)).all():
            rest = converted_to(block, Layout.ORDER_TABLE)
            self._work_off(rest)
            later = self.times(rest)
            times = np.where(times, times, np.where(later, later, MAX_TIME))
        return (np.maximum.reduceat(times, self._firsts) if len(times) else times).astype(np.int64)

    def _work_off(self, block: Block) -> None:
        shop = open_shop(block)
        fleet = shop.aircraft
        for landing in [*np.unique(fleet["lands_at"][fleet["status"] == FLYING]), MAX_TIME]:
            shop.head["next_check"] = landing
            follow_list(block, *self._lists)
            lands = (fleet["status"] == FLYING) & (fleet["lands_at"] == landing)
            fleet["status"][lands], fleet["lands_at"][lands] = READY, 0
