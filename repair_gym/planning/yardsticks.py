"""How the plan compares with two simple rules in the same futures."""

from dataclasses import replace
from typing import Any, TypedDict

from ..baselines.heuristics.yardsticks import Fifo, LeastWork, rank_jobs
from ..playing.compiled_agents import Planner
from ..simulator.compiler import compiled
from ..simulator.layout import Block, open_shop
from ..simulator.scheduling import Values, run_to_next_epoch
from .course import Course
from .pairing import Pairing

# A rule's episode grows with the square of the work orders, so a large shop gets fewer futures.
# With fewer than these, a skewed gain would fall outside its interval too often.
_EFFORT, _FEWEST = 20_000_000, 50


class Lead(TypedDict):
    """The flights that the plan fills beyond a rule's, with their 95% interval."""

    agent: str
    flights: float
    low: float
    high: float


class _InRealShop(Planner):
    """A rule that reads nothing hidden, and so needs no new copy of the shop at each decision.

    With very many work orders, making those copies would take most of a plan's time.
    """

    def play(self, block: Block, waves: int) -> int:
        shop = open_shop(block)
        return _play(block, self._memory(shop), waves, self.new_action(shop))


class _Fifo(_InRealShop, Fifo): ...


class _LeastWork(_InRealShop, LeastWork): ...


YARDSTICKS = {"fifo": _Fifo, "least-work": _LeastWork}


def compare(own: Course, pairing: Pairing) -> list[Lead]:
    """Return the plan's lead over each rule."""
    courses = [Course(own.scenario, *rule, room=own.room) for rule in YARDSTICKS.items()]
    if own.scenario.repairs:
        most = max(_EFFORT // len(own.scenario.repairs) ** 2, _FEWEST)
        pairing = replace(pairing, coverage=pairing.coverage[:most])
    # Subtracting from 0 gives no negative zero.
    return [
        Lead(agent=name, flights=0 - gain.mean, low=0 - gain.high, high=0 - gain.low)
        for name, (_, gain) in zip(YARDSTICKS, pairing.gains(courses, "Simple rules"), strict=True)
    ]


@compiled
def _play(block: Block, memory: Any, waves: int, action: Values) -> int:
    shop, decisions = open_shop(block), 0
    while shop.head.next_wave < waves:
        action.fill(1)
        rank_jobs(shop, memory, action)
        run_to_next_epoch(shop, action)
        decisions += 1
    return decisions
