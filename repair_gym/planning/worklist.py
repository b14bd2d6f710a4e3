"""When each known repair is done: what an agent would do if nothing more failed or overran."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..agent import Agent, Observation
from ..errors import InputError
from ..evaluation.play import make_env
from ..interface import Timetable, follow, observe, order_rows
from ..model import Repair, Scenario
from ..model.limits import MAX_TIME
from ..seeds import derive_agent_seed, derive_seed
from ..simulator.history import History

Integers = NDArray[np.int64]


@dataclass
class Worklist:
    """A scenario's repairs, with an order in which to start them. Each array has one entry a row.

    Attributes
    ----------
    observation
        The shop at time 0.
    repairs
        The scenario's repairs, by their rows of the simulator's orders. Other rows are empty.
    arrivals
        When each repair arrives. A flight may delay a planned visit.
    priority, release
        Each repair starts as soon as it may from its release on, the lowest priority first.
    """

    observation: Observation
    repairs: dict[int, Repair]
    arrivals: Integers
    priority: Integers
    release: Integers

    def timetable(self) -> Timetable:
        """Return when each repair is worked on, by its estimate."""
        table = follow(self.observation, self.priority, self.release)
        if any(table.ends[row] < 0 for row in self.repairs):
            raise InputError(
                f"The repairs would not be done by time {MAX_TIME:,}, the latest that can be "
                "planned. Check the durations and the shifts."
            )
        return table

    def stays(self, table: Timetable) -> list[list[int]]:
        """Return the rows of each stay, which is one aircraft's unbroken time in the shop."""
        stays: list[list[int]] = []
        aircraft, until = None, 0
        for row in sorted(self.repairs, key=lambda r: (self.repairs[r].aircraft, self.arrivals[r])):
            if self.repairs[row].aircraft != aircraft or self.arrivals[row] >= until:
                stays.append([])
                aircraft, until = self.repairs[row].aircraft, 0
            stays[-1].append(row)
            until = max(until, table.ends[row])
        return stays


def ask_agent(scenario: Scenario, agent: Agent, seed: int) -> Worklist:
    """Return the agent's starts. What it never starts comes after the last take-off."""
    observation, rows = observe(scenario), order_rows(scenario)
    certain = _certain(scenario)
    history = _play(certain, observation, agent, seed)
    played = {record.id: record.start for record in history.repairs}
    starts = [played.get(repair.id) if repair else 0 for repair in order_rows(certain)]
    repairs = {row: repair for row, repair in enumerate(rows) if repair}
    last_take_off = scenario.waves[-1].start
    release = np.array([last_take_off if start is None else start for start in starts])
    rest = [row for row in repairs if starts[row] is None]
    rest.sort(key=lambda row: repairs[row].duration * repairs[row].crew)
    priority, arrivals = release.copy(), np.zeros_like(release)
    priority[rest] += np.arange(len(rest))
    arrivals[list(repairs)] = [_arrival(repair, history) for repair in repairs.values()]
    if scenario.is_working:
        observation["order_arrives"][:] = arrivals
    observation["ignore_capacity"][:] = getattr(agent, "ignore_capacity", False) is True
    return Worklist(observation, repairs, arrivals, priority, release)


def _certain(scenario: Scenario) -> Scenario:
    """Return a copy in which checks find nothing, estimates hold, and each repair has an ID."""
    repairs = [vars(repair) | {"id": str(place)} for place, repair in enumerate(scenario.repairs)]
    if any(trade.duration_spread for trade in scenario.trades):
        # This changes no start, but keeps it a working shop if the spread was its only such rule.
        for repair in repairs:
            if repair["not_before"] is None and repair["arrives"] is None:
                repair["not_before"] = 0
    return scenario.model_copy(
        update={
            "checks": vars(scenario.checks) | {"pre_flight_factor": 0, "post_flight_factor": 0},
            "trades": [vars(trade) | {"duration_spread": 0} for trade in scenario.trades],
            "repairs": repairs,
        }
    )


def _play(certain: Scenario, true: Observation, agent: Agent, seed: int) -> History:
    """Play until all repairs have started, while the agent is shown the true risks."""
    env = make_env(certain, agent, keep_history=True)
    observation, _ = env.reset(seed=derive_seed("orders", seed))
    agent.reset(seed=derive_agent_seed(seed))
    assert env.history is not None
    repairs, begun, is_over = env.history.repairs, 0, False
    while True:
        while begun < len(repairs) and repairs[begun].start is not None:
            begun += 1
        if is_over or begun == len(certain.repairs):
            return env.history
        for key in {"checks", "duration_spread"} & true.keys():
            observation[key][:] = true[key]
        observation, _, is_over, _, _ = env.step(agent.act(observation))


def _arrival(repair: Repair, history: History) -> int:
    """Return when a repair arrives. A planned one waits for its aircraft to land."""
    if repair.arrives is None:
        return 0
    plane = next(plane for plane in history.scenario.aircraft if plane.name == repair.aircraft)
    landings = (
        wave.end
        for wave in history.waves
        if wave.start < repair.arrives < wave.end and plane.name in wave.flown
    )
    return max(repair.arrives, plane.lands_at or 0, *landings)
