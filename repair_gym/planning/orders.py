"""The work orders: what an agent would do if nothing more failed."""

from typing import TypedDict

import numpy as np

from ..agent import Agent
from ..evaluation.play import make_env
from ..model import Scenario
from ..model.facts import PAPER_FACTS, source_keys
from ..seeds import derive_agent_seed, derive_seed
from ..simulator.history import RepairRecord
from ..simulator.placement import place_in_order


class Order(TypedDict):
    """One repair. One that is under way starts at 0, and has `started`."""

    aircraft: str
    trade: str
    start: int
    end: int
    crew: int
    started: bool


def work_orders(scenario: Scenario, agent: Agent, seed: int) -> list[Order]:
    """Return an order for each of the scenario's repairs, by trade and then by start."""
    repairs = _play_without_failures(scenario, agent, seed)
    running = {(repair.aircraft, repair.trade) for repair in scenario.repairs if repair.started}
    orders = []
    for trade in scenario.trades:
        queue = [repair for repair in repairs if repair.trade == trade.name]
        placed = _with_the_rest_last(queue, trade.capacity, scenario.waves[-1].start)
        own = [
            Order(
                aircraft=repair.aircraft,
                trade=trade.name,
                start=start,
                end=start + repair.duration,
                crew=repair.crew,
                started=(repair.aircraft, trade.name) in running,
            )
            for repair, start in placed
        ]
        orders += sorted(own, key=lambda order: (order["start"], not order["started"]))
    return orders


def _play_without_failures(scenario: Scenario, agent: Agent, seed: int) -> list[RepairRecord]:
    """Play in a shop whose checks find nothing, while the agent is shown the true factors."""
    lenient = scenario.checks.model_copy(update={"pre_flight_factor": 0, "post_flight_factor": 0})
    env = make_env(scenario.model_copy(update={"checks": lenient}), agent, keep_history=True)
    checks = [getattr(scenario.checks, fact) for fact in source_keys("checks", PAPER_FACTS)]
    observation, _ = env.reset(seed=derive_seed("orders", seed))
    agent.reset(seed=derive_agent_seed(seed))
    assert env.history is not None
    repairs, is_over = env.history.repairs, False
    while not is_over and any(repair.start is None for repair in repairs):
        observation["checks"][:] = checks
        observation, _, is_over, _, _ = env.step(agent.act(observation))
    return repairs


def _with_the_rest_last(
    queue: list[RepairRecord], capacity: int, last_take_off: int
) -> list[tuple[RepairRecord, int]]:
    """Give what was never started a start from the last take-off on, least work first."""
    begun = [(repair, repair.start) for repair in queue if repair.start is not None]
    rest = sorted((r for r in queue if r.start is None), key=lambda r: r.duration * r.crew)
    if not rest:
        return begun
    left = [(start + repair.duration - last_take_off, repair.crew) for repair, start in begun]
    claims = [claim for claim in left if claim[0] > 0] + [(r.duration, r.crew) for r in rest]
    durations, crews = (np.array(column, np.int64) for column in zip(*claims, strict=True))
    starts = last_take_off + place_in_order(capacity, durations, crews, np.zeros_like(crews))
    return [*begun, *zip(rest, starts[-len(rest) :].tolist(), strict=True)]
