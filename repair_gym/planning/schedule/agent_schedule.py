"""What an agent would do if nothing more failed or overran."""

from dataclasses import replace

import numpy as np

from ...agent import Agent, asks_for_unlimited_crew
from ...environments.source import open_episode
from ...model import Scenario
from ...model.facts import Layout
from ...playing.episodes import play_on
from ...runs import Task
from ...seeds import derive_agent_seed, derive_seed
from ...simulator.copies import heads, with_log
from ...simulator.history.records import History, log_size
from ...simulator.random_numbers import key_from_seed
from ...simulator.state.layout import open_shop
from ...simulator.state.loading import block_from_scenario
from .priority_list import PriorityList


def ask_agent(
    scenario: Scenario, label: str, agent: Agent, seed: int, layout: Layout
) -> PriorityList:
    """Return the agent's starts. What it never starts comes after the last take-off."""
    work = PriorityList.of(scenario, asks_for_unlimited_crew(agent))
    repairs = scenario.repairs
    key = {"scenario": scenario.name, "agent": label}
    history = Task(key, lambda: {"history": _play(scenario, agent, seed, layout)})()["history"]
    records = {id(record.repair): record for record in history.repairs}
    played = [records.get(id(repair)) for repair in repairs]
    starts = [None if record is None else record.start for record in played]
    last_take_off = scenario.waves[-1].start
    release = np.array([last_take_off if start is None else start for start in starts], np.int64)
    rest = [index for index, start in enumerate(starts) if start is None]
    rest.sort(key=lambda index: repairs[index].duration * repairs[index].crew)
    priority, arrivals = release.copy(), work.arrivals.copy()
    priority[rest] += np.arange(len(rest))
    for index, repair in enumerate(repairs):
        if repair.arrives is not None:  # It waits for its aircraft to land.
            flights = (wave for wave in history.waves if wave.start < repair.arrives < wave.end)
            landings = [wave.end for wave in flights if repair.aircraft in wave.flown]
            arrivals[index] = max([arrivals[index], *landings])
    return replace(work, arrivals=arrivals, priority=priority, release=release)


def _play(scenario: Scenario, agent: Agent, seed: int, layout: Layout) -> History:
    """Play an episode in which nothing fails or overruns, though the agent sees the risks."""
    facts, history = block_from_scenario(scenario, layout), History(scenario)
    events = log_size(open_shop(facts).sizes)
    block = with_log(facts, events)
    heads(block)["is_certain"] = True
    rng_key = key_from_seed(derive_seed("orders", seed))
    open_episode(block, rng_key, False, asks_for_unlimited_crew(agent), events)
    agent.reset(seed=derive_agent_seed(seed))
    play_on(block, agent, len(scenario.waves), history)
    return history
