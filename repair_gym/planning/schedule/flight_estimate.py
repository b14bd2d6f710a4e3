"""A closed-form estimate of the flights that a timetable fills, by which two plans are compared.

For each wave and type, the number of aircraft that pass their checks is taken to be binomial.
Nothing is simulated, so the estimate is quick and has no noise.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

from ...arrays import Floats, Integers
from ...model import Scenario


class Absence(NamedTuple):
    """One aircraft's unbroken time in the shop, with its repairs' indices in the scenario."""

    aircraft: str
    arrived: int
    ready: int
    repairs: list[int]


class Flights:
    """Counts each aircraft that is out of the shop by its chance of passing one flight's checks.

    So a spare aircraft has a worth, which is the greater the likelier the others are to fail.

    Attributes
    ----------
    needs
        The aircraft that each wave wants, of shape (waves, types).
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, fleet, checks = scenario, scenario.aircraft, scenario.checks
        type_indices = {name: index for index, name in enumerate(scenario.types)}
        self.types = {plane.name: type_indices[plane.type] for plane in fleet}
        self.starts, self._ends = np.array([(w.start, w.end) for w in scenario.waves]).T
        self.needs = np.zeros((len(self.starts), len(type_indices)), np.int64)
        for row, wave in zip(self.needs, scenario.waves, strict=True):
            row[[type_indices[name] for name in wave.needs]] = list(wave.needs.values())
        landed = np.zeros((len(self.starts) + 1, len(type_indices)), np.int64)
        np.add.at(landed, np.searchsorted(self.starts, self._ends), self.needs)
        self._in_the_air = (self.needs - landed[:-1]).cumsum(axis=0) - self.needs
        factor = checks.pre_flight_factor + checks.post_flight_factor
        self._passes = {plane.name: np.exp(-factor * plane.failure_rate) for plane in fleet}
        self._landed = {plane.name: self.starts >= (plane.lands_at or 0) for plane in fleet}
        self._fleet = np.zeros((2, *self.needs.shape))  # Its number, and how many of those pass.
        for name, waves in self._landed.items():
            self._fleet[:, waves, self.types[name]] += [[1], [self._passes[name]]]

    def missed(self, absence: Absence) -> NDArray[np.bool_]:
        """Mark the waves that an aircraft cannot fly because of a time in the shop."""
        is_flexible = all(self._scenario.repairs[own].due is not None for own in absence.repairs)
        is_away = self._ends > absence.arrived if is_flexible else self.starts >= absence.arrived
        return is_away & (self.starts < absence.ready)

    def next_wave(self, absence: Absence) -> int | None:
        """Return the first wave after a time in the shop that wants the aircraft's type."""
        is_wanted = self.needs[:, self.types[absence.aircraft]] > 0
        waves = np.flatnonzero((self.starts >= absence.ready) & is_wanted)
        return int(waves[0]) if len(waves) else None

    def spare(self, absences: list[Absence]) -> Integers:
        """Return how many more aircraft each wave has than it wants, if nothing fails."""
        return self._in_service(absences)[0] - self._in_the_air - self.needs

    def expected(self, absences: list[Absence]) -> float:
        """Return the flights to expect over all waves."""
        (counts, chance), before = self._in_service(absences), self._in_the_air
        flown = _flown(counts, chance, before + self.needs) - _flown(counts, chance, before)
        return float(flown.sum())

    def _in_service(self, absences: list[Absence]) -> tuple[Integers, Floats]:
        """Return the aircraft that are out of the shop, and their mean chance of passing."""
        away: dict[str, NDArray[np.bool_]] = {}
        for absence in absences:
            away[absence.aircraft] = self.missed(absence) | away.get(absence.aircraft, False)
        fleet = self._fleet.copy()
        for name, waves in away.items():
            fleet[:, waves & self._landed[name], self.types[name]] -= [[1], [self._passes[name]]]
        return fleet[0].astype(np.int64), (fleet[1] / fleet[0].clip(min=1)).clip(0, 1)


def _flown(counts: Integers, chance: Floats, wanted: Integers) -> Floats:
    """Return the mean of min(wanted, the number that pass), where that number is binomial."""

    def at_most(passed: Integers, tried: Integers) -> Floats:
        return np.where(passed < 0, 0, bdtr(passed.clip(0, tried), tried, chance))

    fewer = counts * chance * at_most(wanted - 2, (counts - 1).clip(min=0))
    return fewer + wanted * (1 - at_most(wanted - 1, counts))
