"""The best policy of all for a toy shop, by exact dynamic programming.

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

_MOST_STATES, _MOST_AIRCRAFT, _MOST_TIME, _MOST_JOBS = 2_000_000, 6, 100, 100
_TOO_LARGE = "This shop is too large to solve exactly. Use a shop like `toy`, or the agent rollout."


class _Repair(NamedTuple):
    trade: int
    left: int
    crew: int
    is_running: bool = False


class _Plane(NamedTuple):
    failure_rate: float
    lands_at: int | None = None
    job: tuple[_Repair, ...] | None = ()  # None has just failed, and its job is yet to be drawn.


_Fleet = tuple[_Plane, ...]


class _Facts(NamedTuple):
    types: tuple[int, ...]
    trades: tuple[tuple[int, float, range, range], ...]  # Capacity, probability, durations, crews.
    waves: tuple[tuple[int, int, tuple[int, ...]], ...]  # Start, end, needs.
    checks: tuple[float, float, float]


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
                starts[choice], fleet = time, _started(fleet, *choice)
            else:
                time, fleet = time + 1, _ticked(fleet)
        return action_from_starts(observation, starts)


class _Program:
    """The values of a shop's states, each computed when it is first needed."""

    def __init__(self, facts: _Facts) -> None:
        self._facts, self._jobs, self._states = facts, list(_jobs(facts)), 0
        self.decide, self._draw_jobs = cache(self._decide), cache(self._draw)
        self._take_off = cache(self._check_wave)

    def _decide(self, time: int, fleet: _Fleet) -> tuple[float, tuple[int, int] | None]:
        """Return the value, and the (aircraft, trade) to start now or None to let time pass."""
        if time >= self._facts.waves[-1][0]:
            return 0.0, None
        self._states += 1
        if self._states > _MOST_STATES:
            raise InputError(_TOO_LARGE)
        repairs = [(n, repair) for n, plane in enumerate(fleet) for repair in plane.job or ()]
        best, choice = self._land(time + 1, _ticked(fleet)), None
        for aircraft, (trade, _, crew, is_running) in repairs:
            busy = sum(r.crew for _, r in repairs if r.is_running and r.trade == trade)
            if not is_running and busy + crew <= self._facts.trades[trade][0]:
                value = self.decide(time, _started(fleet, aircraft, trade))[0]
                if value >= best:
                    best, choice = value, (aircraft, trade)
        return best, choice

    def _land(self, time: int, fleet: _Fleet) -> float:
        _, factor, wear = self._facts.checks
        for aircraft, plane in enumerate(fleet):
            if plane.lands_at == time:
                rate = plane.failure_rate * (1 + wear / 100)
                passed, failed = (_put(fleet, aircraft, _Plane(rate, None, j)) for j in ((), None))
                passes = math.exp(-factor * rate)
                return passes * self._land(time, passed) + (1 - passes) * self._land(time, failed)
        return self._take_off(time, sum(start < time for start, _, _ in self._facts.waves), fleet)

    def _check_wave(self, time: int, wave: int, fleet: _Fleet) -> float:
        if wave == len(self._facts.waves):
            return 0.0
        start, end, needs = self._facts.waves[wave]
        if start > time:
            return self._draw_jobs(time, fleet)
        ready = [n for n, plane in enumerate(fleet) if plane.job == () and plane.lands_at is None]
        passes = [math.exp(-self._facts.checks[0] * fleet[n].failure_rate) for n in ready]
        total = 0.0
        for results in product((True, False), repeat=len(ready)):
            chance = math.prod(p if ok else 1 - p for p, ok in zip(passes, results, strict=True))
            passed = [aircraft for aircraft, ok in zip(ready, results, strict=True) if ok]
            groups = [[n for n in passed if self._facts.types[n] == k] for k in range(len(needs))]
            lots = [combinations(g, min(len(g), n)) for g, n in zip(groups, needs, strict=True)]
            draws = [sum(lot, ()) for lot in product(*lots)] if chance else []
            for flyers in draws:
                after = tuple(
                    _Plane(
                        plane.failure_rate,
                        end if n in flyers else None,
                        () if n in passed else None,
                    )
                    if n in ready
                    else plane
                    for n, plane in enumerate(fleet)
                )
                coverage = len(flyers) / sum(needs) if any(needs) else 1.0
                total += chance / len(draws) * (coverage + self._take_off(time, wave + 1, after))
        return total

    def _draw(self, time: int, fleet: _Fleet) -> float:
        for aircraft, plane in enumerate(fleet):
            if plane.job is None:
                return sum(
                    chance * self._draw_jobs(time, _put(fleet, aircraft, plane._replace(job=job)))
                    for chance, job in self._jobs
                )
        return self.decide(time, fleet)[0]


_program = lru_cache(maxsize=1)(_Program)


def _jobs(facts: _Facts) -> Iterator[tuple[float, tuple[_Repair, ...]]]:
    """Yield each possible job with its probability."""
    if math.prod(1 + len(times) * len(crews) for _, _, times, crews in facts.trades) > _MOST_JOBS:
        raise InputError(_TOO_LARGE)
    options: list[list[tuple[float, tuple[_Repair, ...]]]] = []
    for trade, (_, probability, durations, crews) in enumerate(facts.trades):
        share = probability / (len(durations) * len(crews))
        repairs = [(share, (_Repair(trade, *size),)) for size in product(durations, crews)]
        options.append([(1 - probability, ()), *repairs])
    some = 1 - math.prod(1 - probability for _, probability, _, _ in facts.trades)
    for parts in product(*options):
        chance, job = math.prod(share for share, _ in parts), sum((part for _, part in parts), ())
        if job and chance:
            yield chance / some, job


def _put(fleet: _Fleet, aircraft: int, plane: _Plane) -> _Fleet:
    return (*fleet[:aircraft], plane, *fleet[aircraft + 1 :])


def _started(fleet: _Fleet, aircraft: int, trade: int) -> _Fleet:
    plane = fleet[aircraft]
    job = tuple(r._replace(is_running=True) if r.trade == trade else r for r in plane.job or ())
    return _put(fleet, aircraft, plane._replace(job=job))


def _ticked(fleet: _Fleet) -> _Fleet:
    return tuple(map(_plane_ticked, fleet))


@lru_cache(maxsize=10_000)
def _plane_ticked(plane: _Plane) -> _Plane:
    job = (repair._replace(left=repair.left - repair.is_running) for repair in plane.job or ())
    return plane._replace(job=tuple(repair for repair in job if repair.left))


def _read(observation: Observation) -> tuple[_Program, int, _Fleet]:
    aircraft, trades, types, waves, *_ = observed_sizes(observation)
    if observation.get("asks_at_events", [0])[0]:
        raise InputError("The exact optimum knows no shifts, parts or other such rules. Use lbbd.")
    seen = {key: array.tolist() for key, array in observation.items()}
    if aircraft > _MOST_AIRCRAFT or seen["wave_start"][waves - 1] > _MOST_TIME:
        raise InputError(_TOO_LARGE)

    def span(name: str, trade: int) -> range:
        return range(seen[f"min_{name}"][trade], seen[f"max_{name}"][trade] + 1)

    def plane(n: int) -> _Plane:
        repairs = zip(seen["repair_status"][n], seen["duration"][n], seen["crew"][n], strict=True)
        job = tuple(
            _Repair(trade, left, crew, bool(status == RUNNING))
            for trade, (status, left, crew) in enumerate(repairs)
            if status
        )
        lands_at = seen["lands_at"][n] if seen["status"][n] == FLYING else None
        return _Plane(seen["failure_rate"][n], lands_at, job)

    facts = _Facts(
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
    return _program(facts), seen["time"][0], tuple(map(plane, range(aircraft)))
