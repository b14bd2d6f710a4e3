"""The aircraft's rates, and the flying that they rest on.

A log counts failures but not flights. An aircraft that is often in the shop flies less than the
others, and a fleet flies less than its waves want. So the rates and the flights are found together:
the shop is simulated with the rates, and the rates are fitted again to the flights that this gives.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..model import Scenario
from .programme import Flying, Programme
from .rates import rates_for, shrunk, steady_checks

_MOST_ROUNDS = 6
_SETTLED = 0.02  # The change in the failures to expect at which the rounds end.
_LEAST_FLOWN = 0.5  # A shop that flies less of its programme than this is not the logged one.


@dataclass
class FittedFleet:
    """A scenario with new rates and checks. Each array has an entry for each aircraft."""

    scenario: Scenario
    is_fitted: np.ndarray  # A type of which the log has no row keeps its rates.
    flights: Floats  # In a day in service.
    simulated: Flying
    remarks: list[str]


class Fleet:
    """A scenario's aircraft, and what is known of how much they fly.

    Parameters
    ----------
    flights_per_day
        The average for an aircraft that has no figure of its own. If None, the waves tell.
    day
        The length of a day in the scenario's times.
    """

    def __init__(self, scenario: Scenario, flights_per_day: float | None, day: int) -> None:
        self._scenario, self._programme = scenario, Programme(scenario, day)
        position = {name: index for index, name in enumerate(scenario.types)}
        self.types = np.array([position[plane.type] for plane in scenario.aircraft])
        self._own = np.array([plane.flights_per_day or 0.0 for plane in scenario.aircraft])
        self._average = flights_per_day

    @property
    def sources(self) -> Iterator[str]:
        """Where the flights come from."""
        if self._own.any():
            yield "the aircraft table"
        if not self._own.all():
            yield "--flights-per-day" if self._average else "the scenario's waves"

    def per_flight(self, failures: Floats, flights: Floats) -> Floats:
        """Return each aircraft's failures for a flight. It is 0 in a type without any."""
        known = self._has_failures(failures)
        result = np.zeros(len(failures))
        types = np.unique(self.types[known], return_inverse=True)[1]
        result[known] = shrunk(failures[known], flights[known], types)
        return result

    def fit(self, failures: Floats, days: Floats) -> FittedFleet:
        """Return the fleet that has this many failures in so many days, for each aircraft."""
        known = self._has_failures(failures)
        flights = np.where(self._own > 0, self._own, self._average or self._programme.wanted)
        for plane in compress(self._scenario.aircraft, known & (flights == 0)):
            raise InputError(
                f"No wave wants the type {plane.type!r}, so nothing tells how much it flew. Give "
                "--flights-per-day, or a column flights_per_day in the aircraft table."
            )
        turns = self._programme.turns(self.per_flight(failures, flights * days))
        for attempt in range(1, _MOST_ROUNDS + 1):
            per_flight = self.per_flight(failures, flights * days)
            scenario = self._with_rates(per_flight, known)
            simulated = self._programme.simulate(scenario, turns)
            revised = self._flights_like(simulated.flights, per_flight)
            before, after = (np.bincount(self.types, per_flight * f) for f in (flights, revised))
            if attempt == _MOST_ROUNDS or np.allclose(after, before, _SETTLED, 0):
                break
            flights = revised
        return FittedFleet(scenario, known, flights, simulated, [*self._remarks(simulated, known)])

    def _has_failures(self, failures: Floats) -> np.ndarray:
        return np.bincount(self.types, failures)[self.types] > 0

    def _with_rates(self, per_flight: Floats, known: np.ndarray) -> Scenario:
        checks = steady_checks(self._scenario.checks, per_flight.max())
        rows = zip(self._scenario.aircraft, rates_for(per_flight, checks), known, strict=True)
        aircraft = [
            plane.model_copy(update={"failure_rate": float(rate)}) if is_known else plane
            for plane, rate, is_known in rows
        ]
        return self._scenario.model_copy(update={"aircraft": aircraft, "checks": checks})

    def _flights_like(self, simulated: Floats, per_flight: Floats) -> Floats:
        """Return flights that are shared among each type's aircraft as in the simulation."""
        flights = self._own.copy()
        for kind in np.unique(self.types[self._own == 0]):
            members = (self.types == kind) & (self._own == 0)
            least = _LEAST_FLOWN * self._programme.wanted[members][0]
            average = self._average or max(simulated[members].mean(), least)
            flights[members] = average * _shares(simulated[members], per_flight[members])
        return flights

    def _remarks(self, simulated: Flying, known: np.ndarray) -> Iterator[str]:
        for kind, name in enumerate(self._scenario.types):
            members = self.types == kind
            wanted = self._programme.wanted[members].sum()
            if not known[members].any():
                yield f"The log has no failure of the type {name!r}, so its rates are kept."
            elif (flown := simulated.flights[members].sum()) < _LEAST_FLOWN * wanted:
                yield (
                    f"The fitted shop flies only {flown / wanted:.0%} of what its waves want of "
                    f"the type {name!r}. If the real one does better, check the crews, the shifts, "
                    "the durations and the flights a day."
                )


def _shares(flights: Floats, per_flight: Floats) -> Floats:
    """Return flights over their mean, smoothed by a line through them against the failures."""
    apart = per_flight - per_flight.mean()
    if not flights.any() or np.allclose(apart, 0):
        return np.ones(len(flights))
    slope = min(apart @ flights / (apart @ apart) / flights.mean(), 0)
    shares = np.maximum(1 + slope * apart, _LEAST_FLOWN)
    return shares / shares.mean()
