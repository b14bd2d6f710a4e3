"""How the plan compares with two priority rules, under common random numbers."""

from dataclasses import replace
from typing import Any, TypedDict

from ...baselines.heuristics.priority_rules import Fifo, LeastWork, rank_jobs
from ...jit import compiled
from ...playing.compiled_agents import CompiledScheduler
from ...simulator.drivers.scheduling import Values, run_to_next_epoch
from ...simulator.state.layout import Block, open_shop
from .paired_comparison import PairedComparison
from .policy import ForecastPolicy

# A rule's episode grows with the square of the work orders, so a large shop gets fewer futures.
# With fewer than these, a skewed gain would fall outside its interval too often.
_EFFORT, _FEWEST = 20_000_000, 50


class Lead(TypedDict):
    """The flights that the plan fills beyond a rule's, with their 95% interval."""

    agent: str
    flights: float
    low: float
    high: float


class _InRealShop(CompiledScheduler):
    """A rule that reads nothing hidden, and so needs no new copy of the shop at each decision.

    With very many work orders, making those copies would take most of a plan's time.
    """

    def play(self, block: Block, waves: int) -> int:
        shop = open_shop(block)
        return _play(block, self._memory(shop), waves, self.new_action(shop))


class _Fifo(_InRealShop, Fifo): ...


class _LeastWork(_InRealShop, LeastWork): ...


PRIORITY_RULES = {"fifo": _Fifo, "least-work": _LeastWork}


def compare(own: ForecastPolicy, comparison: PairedComparison) -> list[Lead]:
    """Return the plan's lead over each rule."""
    policies = [
        ForecastPolicy(own.scenario, *rule, layout=own.layout) for rule in PRIORITY_RULES.items()
    ]
    if own.scenario.repairs:
        most = max(_EFFORT // len(own.scenario.repairs) ** 2, _FEWEST)
        comparison = replace(comparison, coverage=comparison.coverage[:most])
    # Subtracting from 0 gives no negative zero.
    return [
        Lead(agent=name, flights=0 - gain.mean, low=0 - gain.high, high=0 - gain.low)
        for name, (_, gain) in zip(
            PRIORITY_RULES, comparison.gains(policies, "Simple rules"), strict=True
        )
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
