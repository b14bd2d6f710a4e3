"""The optimal policy for a toy shop, by exact stochastic dynamic programming.

A state is the time and the state of each aircraft. Its value is the expected sum of the coverage of
the waves to come. Within one instant the recursion goes through the landings, the take-offs, the
drawing of new jobs, and then the decision to start a repair or to let a unit of time pass.

It has the freedom of ``RepairShop-v0``: any waiting repair may start at any whole time. It shares
no code with the simulator, so each checks the other.
"""

import math
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from repair_gym.agent import Observation
from repair_gym.errors import InputError
from repair_gym.interface import Values, action_from_starts, checked_observation, observed_sizes
from repair_gym.model.facts import FLYING, RUNNING

_MOST_STATES = 2_000_000
_MOST_AIRCRAFT = 6
_MOST_TIME = 100
_MOST_JOBS = 100
_TOO_LARGE = "This shop is too large to solve exactly. Use a shop like `toy`, or the agent rollout."


class _Repair(NamedTuple):
    trade: int
    left: int
    crew: int
    is_running: bool = False


class _AircraftState(NamedTuple):
    failure_rate: float
    lands_at: int | None = None
    job: tuple[_Repair, ...] | None = ()  # None has just failed, and its job is yet to be drawn.


_Fleet = tuple[_AircraftState, ...]


class _ShopData(NamedTuple):
    types: tuple[int, ...]
    trades: tuple[tuple[int, float, range, range], ...]  # Capacity, probability, durations, crews.
    waves: tuple[tuple[int, int, tuple[int, ...]], ...]  # Start, end, needs.
    checks: tuple[float, float, float]  # The factors before and after a flight, and the wear in %.


class Optimal:
    """Follows the exact optimum. It refuses all but toy shops."""

    def reset(self, seed: int | None = None) -> None:
        pass

    def expected_return(self, observation: Observation) -> float:
        """Return the most coverage that the coming waves can have in all, on average."""
        program, time, fleet = _read(checked_observation(observation))
        return program.decide(time, fleet)[0]

    def act(self, observation: Observation) -> Values:
        observation = checked_observation(observation)
        program, time, fleet = _read(observation)
        starts = np.full(observation["duration"].shape, np.nan)
        while time < observation["next_check"][0]:
            if choice := program.decide(time, fleet)[1]:
                starts[choice], fleet = time, _with_repair_started(fleet, *choice)
            else:
                time, fleet = time + 1, _after_one_step(fleet)
        return action_from_starts(observation, starts)


class _DynamicProgram:
    """The values of a shop's states, each computed when it is first needed."""

    def __init__(self, data: _ShopData) -> None:
        self._data = data
        self._jobs = list(_jobs(data))
        self._states = 0
        self.decide = cache(self._decide)
        self._draw_jobs = cache(self._draw)
        self._take_off = cache(self._check_wave)

    def _decide(self, time: int, fleet: _Fleet) -> tuple[float, tuple[int, int] | None]:
        """Return the value, and the (aircraft, trade) to start now or None to let time pass."""
        if time >= self._data.waves[-1][0]:
            return 0.0, None
        self._states += 1
        if self._states > _MOST_STATES:
            raise InputError(_TOO_LARGE)
        repairs = [(n, repair) for n, plane in enumerate(fleet) for repair in plane.job or ()]
        best, choice = self._land(time + 1, _after_one_step(fleet)), None
        for aircraft, (trade, _, crew, is_running) in repairs:
            busy = sum(r.crew for _, r in repairs if r.is_running and r.trade == trade)
            if not is_running and busy + crew <= self._data.trades[trade][0]:
                value = self.decide(time, _with_repair_started(fleet, aircraft, trade))[0]
                if value >= best:
                    best, choice = value, (aircraft, trade)
        return best, choice

    def _land(self, time: int, fleet: _Fleet) -> float:
        """Return the expected value over the checks of the aircraft that land now."""
        _, factor, wear = self._data.checks
        for aircraft, plane in enumerate(fleet):
            if plane.lands_at == time:
                rate = plane.failure_rate * (1 + wear / 100)
                passed, failed = (
                    _with_aircraft(fleet, aircraft, _AircraftState(rate, None, j))
                    for j in ((), None)
                )
                passes = math.exp(-factor * rate)
                return passes * self._land(time, passed) + (1 - passes) * self._land(time, failed)
        return self._take_off(time, sum(start < time for start, _, _ in self._data.waves), fleet)

    def _check_wave(self, time: int, wave: int, fleet: _Fleet) -> float:
        """Return the expected value over the checks and flyers of a wave, if it starts now."""
        if wave == len(self._data.waves):
            return 0.0
        start, end, needs = self._data.waves[wave]
        if start > time:
            return self._draw_jobs(time, fleet)
        ready = [n for n, plane in enumerate(fleet) if plane.job == () and plane.lands_at is None]
        passes = [math.exp(-self._data.checks[0] * fleet[n].failure_rate) for n in ready]
        total = 0.0
        for results in product((True, False), repeat=len(ready)):
            chance = math.prod(p if ok else 1 - p for p, ok in zip(passes, results, strict=True))
            if chance == 0:
                continue
            passed = [aircraft for aircraft, ok in zip(ready, results, strict=True) if ok]
            draws = self._possible_flyers(passed, needs)
            for flyers in draws:
                after = _after_take_off(fleet, ready, passed, flyers, end)
                coverage = len(flyers) / sum(needs) if any(needs) else 1.0
                total += chance / len(draws) * (coverage + self._take_off(time, wave + 1, after))
        return total

    def _possible_flyers(self, passed: list[int], needs: tuple[int, ...]) -> list[tuple[int, ...]]:
        """Return the equally likely sets of aircraft that a wave takes from those that passed."""
        choices_by_type = []
        for aircraft_type, wanted in enumerate(needs):
            available = [n for n in passed if self._data.types[n] == aircraft_type]
            choices_by_type.append(combinations(available, min(len(available), wanted)))
        return [sum(choices, ()) for choices in product(*choices_by_type)]

    def _draw(self, time: int, fleet: _Fleet) -> float:
        """Return the expected value over the jobs of the aircraft that have just failed."""
        for aircraft, plane in enumerate(fleet):
            if plane.job is None:
                return sum(
                    chance
                    * self._draw_jobs(
                        time, _with_aircraft(fleet, aircraft, plane._replace(job=job))
                    )
                    for chance, job in self._jobs
                )
        return self.decide(time, fleet)[0]


_program = lru_cache(maxsize=1)(_DynamicProgram)


def _jobs(data: _ShopData) -> Iterator[tuple[float, tuple[_Repair, ...]]]:
    """Yield each possible job with its probability."""
    if math.prod(1 + len(times) * len(crews) for _, _, times, crews in data.trades) > _MOST_JOBS:
        raise InputError(_TOO_LARGE)
    options: list[list[tuple[float, tuple[_Repair, ...]]]] = []
    for trade, (_, probability, durations, crews) in enumerate(data.trades):
        share = probability / (len(durations) * len(crews))
        repairs = [(share, (_Repair(trade, *size),)) for size in product(durations, crews)]
        options.append([(1 - probability, ()), *repairs])
    some = 1 - math.prod(1 - probability for _, probability, _, _ in data.trades)
    for parts in product(*options):
        chance, job = math.prod(share for share, _ in parts), sum((part for _, part in parts), ())
        if job and chance:
            yield chance / some, job


def _after_take_off(
    fleet: _Fleet, checked: list[int], passed: list[int], flyers: tuple[int, ...], lands_at: int
) -> _Fleet:
    after = list(fleet)
    for aircraft in checked:
        after[aircraft] = _AircraftState(
            fleet[aircraft].failure_rate,
            lands_at if aircraft in flyers else None,
            () if aircraft in passed else None,
        )
    return tuple(after)


def _with_aircraft(fleet: _Fleet, aircraft: int, plane: _AircraftState) -> _Fleet:
    return (*fleet[:aircraft], plane, *fleet[aircraft + 1 :])


def _with_repair_started(fleet: _Fleet, aircraft: int, trade: int) -> _Fleet:
    plane = fleet[aircraft]
    job = tuple(r._replace(is_running=True) if r.trade == trade else r for r in plane.job or ())
    return _with_aircraft(fleet, aircraft, plane._replace(job=job))


def _after_one_step(fleet: _Fleet) -> _Fleet:
    return tuple(map(_aircraft_after_one_step, fleet))


@lru_cache(maxsize=10_000)
def _aircraft_after_one_step(plane: _AircraftState) -> _AircraftState:
    job = []
    for repair in plane.job or ():
        left = repair.left - 1 if repair.is_running else repair.left
        if left != 0:
            job.append(repair._replace(left=left))
    return plane._replace(job=tuple(job))


def _read(observation: Observation) -> tuple[_DynamicProgram, int, _Fleet]:
    aircraft, trades, types, waves, *_ = observed_sizes(observation)
    if observation.get("asks_at_events", [0])[0]:
        raise InputError("The exact optimum knows no shifts, parts or other such rules. Use lbbd.")
    seen = {key: array.tolist() for key, array in observation.items()}
    if aircraft > _MOST_AIRCRAFT or seen["wave_start"][waves - 1] > _MOST_TIME:
        raise InputError(_TOO_LARGE)

    def span(name: str, trade: int) -> range:
        return range(seen[f"min_{name}"][trade], seen[f"max_{name}"][trade] + 1)

    def plane(n: int) -> _AircraftState:
        repairs = zip(seen["repair_status"][n], seen["duration"][n], seen["crew"][n], strict=True)
        job = tuple(
            _Repair(trade, left, crew, bool(status == RUNNING))
            for trade, (status, left, crew) in enumerate(repairs)
            if status
        )
        lands_at = seen["lands_at"][n] if seen["status"][n] == FLYING else None
        return _AircraftState(seen["failure_rate"][n], lands_at, job)

    data = _ShopData(
        tuple(seen["aircraft_type"][:aircraft]),
        tuple(
            (seen["capacity"][r], seen["probability"][r], span("duration", r), span("crew", r))
            for r in range(trades)
        ),
        tuple(
            (seen["wave_start"][w], seen["wave_end"][w], tuple(seen["needs"][w][:types]))
            for w in range(waves)
        ),
        tuple(seen["checks"]),
    )
    return _program(data), seen["time"][0], tuple(map(plane, range(aircraft)))
