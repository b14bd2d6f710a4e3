"""The static problem that a scenario poses at time 0, or an observation poses now."""

import numpy as np

from repair_gym.agent import Observation
from repair_gym.interface import FLYING, RUNNING, observed_sizes
from repair_gym.model import Scenario

from .problem import Flags, Floats, Integers, Problem


def problem_from_scenario(scenario: Scenario, waves: int | None = None) -> Problem:
    """Return the problem over a scenario's first waves."""
    types = {name: index for index, name in enumerate(scenario.types)}
    fleet = {plane.name: index for index, plane in enumerate(scenario.aircraft)}
    trades = {trade.name: index for index, trade in enumerate(scenario.trades)}
    duration, crew, running = np.zeros((3, len(fleet), len(trades)), np.int64)
    for repair in scenario.repairs:
        place = fleet[repair.aircraft], trades[repair.trade]
        duration[place], crew[place], running[place] = repair.duration, repair.crew, repair.started
    planned = scenario.waves[:waves]
    needs = np.zeros((len(planned), len(types)), np.int64)
    for row, wave in zip(needs, planned, strict=True):
        row[[types[name] for name in wave.needs]] = list(wave.needs.values())
    return _assemble(
        capacity=np.array([trade.capacity for trade in scenario.trades], np.int64),
        aircraft_type=np.array([types[plane.type] for plane in scenario.aircraft], np.int64),
        failure_rate=np.array([plane.failure_rate for plane in scenario.aircraft]),
        flying=np.array([plane.lands_at is not None for plane in scenario.aircraft]),
        lands_at=np.array([plane.lands_at or 0 for plane in scenario.aircraft], np.int64),
        duration=duration,
        crew=crew,
        running=running > 0,
        wave_start=np.array([wave.start for wave in planned], np.int64),
        wave_end=np.array([wave.end for wave in planned], np.int64),
        needs=needs,
        factors=(scenario.checks.pre_flight_factor, scenario.checks.post_flight_factor),
    )


def problem_from_observation(observation: Observation, horizon: int) -> Problem:
    """Return the problem over the next waves that have not started."""
    aircraft, trades, types, waves, *_ = observed_sizes(observation)
    now, first = int(observation["time"][0]), int(observation["next_wave"][0])
    fleet, repairs = np.s_[:aircraft], np.s_[:aircraft, :trades]
    planned = slice(first, min(first + horizon, waves))

    def whole(key: str, part: slice | tuple[slice, ...]) -> Integers:
        return observation[key][part].astype(np.int64)

    return _assemble(
        capacity=whole("capacity", np.s_[:trades]),
        aircraft_type=whole("aircraft_type", fleet),
        failure_rate=observation["failure_rate"][fleet],
        flying=observation["status"][fleet] == FLYING,
        lands_at=whole("lands_at", fleet) - now,
        duration=whole("duration", repairs),
        crew=whole("crew", repairs),
        running=observation["repair_status"][repairs] == RUNNING,
        wave_start=whole("wave_start", planned) - now,
        wave_end=whole("wave_end", planned) - now,
        needs=whole("needs", np.s_[planned, :types]),
        factors=(observation["checks"][0], observation["checks"][1]),
    )


def _assemble(
    *,
    capacity: Integers,
    aircraft_type: Integers,
    failure_rate: Floats,
    flying: Flags,
    lands_at: Integers,
    duration: Integers,
    crew: Integers,
    running: Flags,
    wave_start: Integers,
    wave_end: Integers,
    needs: Integers,
    factors: tuple[float, float],
) -> Problem:
    """Keep the aircraft in the shop as jobs, and of the others only their numbers by type."""
    waves, types = needs.shape
    in_shop = duration.any(axis=1)
    fleet = np.bincount(aircraft_type, minlength=types)
    mean_rate = np.bincount(aircraft_type, failure_rate, types) / np.maximum(fleet, 1)
    landing = np.zeros((waves + 1, types), np.int64)
    np.add.at(landing, (np.searchsorted(wave_start, lands_at[flying]), aircraft_type[flying]), 1)
    return Problem(
        capacity=capacity,
        aircraft=np.flatnonzero(in_shop),
        job_type=aircraft_type[in_shop],
        duration=duration[in_shop],
        crew=crew[in_shop],
        running=running[in_shop],
        wave_start=wave_start,
        wave_end=wave_end,
        needs=needs,
        landing=landing[:-1],
        fleet=fleet,
        ready=np.bincount(aircraft_type[~in_shop & ~flying], minlength=types),
        pass_pre=np.exp(-factors[0] * mean_rate),
        pass_post=np.exp(-factors[1] * mean_rate),
    )
