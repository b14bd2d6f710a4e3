"""The aircraft's rates, and the flying that they rest on.

A log counts failures but not flights. An aircraft that is often in the shop flies less than the
others, and a fleet flies less than its waves want. So the rates and the flights are found together,
by fixed-point iteration: the shop is simulated with the rates, and the rates are fitted again to
the flights that this gives. Each array has shape (aircraft,).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..model import Scenario
from .programme import DailyAverages, Programme
from .rates import rates_for, shrink_to_type_mean, steady_checks

_MOST_ROUNDS = 6
_SETTLED = 0.02  # The change in the failures to expect at which the rounds end.
_LEAST_FLOWN = 0.5  # A shop that flies less of its programme than this is not the logged one.


@dataclass
class FittedFleet:
    """A scenario with new rates and checks. Each array has an entry for each aircraft."""

    scenario: Scenario
    is_fitted: np.ndarray  # A type of which the log has no row keeps its rates.
    flights: Floats  # In a day in service.
    simulated: DailyAverages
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
        self._scenario = scenario
        self._programme = Programme(scenario, day)
        position = {name: index for index, name in enumerate(scenario.types)}
        self.types = np.array([position[plane.type] for plane in scenario.aircraft])
        stated = [plane.flights_per_day for plane in scenario.aircraft]
        self._is_stated = np.array([flights is not None for flights in stated])
        self._stated = np.array([0.0 if flights is None else flights for flights in stated])
        self._average = flights_per_day

    @property
    def sources(self) -> Iterator[str]:
        """Where the flights come from."""
        if self._is_stated.any():
            yield "the aircraft table"
        if not self._is_stated.all():
            yield "--flights-per-day" if self._average else "the scenario's waves"

    def per_flight(self, failures: Floats, flights: Floats) -> Floats:
        """Return each aircraft's failures for a flight. It is 0 in a type without any."""
        known = self._has_failures(failures)
        result = np.zeros(len(failures))
        types = np.unique(self.types[known], return_inverse=True)[1]
        result[known] = shrink_to_type_mean(failures[known], flights[known], types)
        return result

    def fit(self, failures: Floats, days: Floats) -> FittedFleet:
        """Return the fleet that has this many failures in so many days, for each aircraft."""
        known = self._has_failures(failures)
        assumed = self._programme.wanted if self._average is None else self._average
        flights = np.where(self._is_stated, self._stated, assumed)
        for plane in compress(self._scenario.aircraft, known & (flights == 0)):
            raise InputError(
                f"No wave wants the type {plane.type!r}, so nothing tells how much it flew. Give "
                "--flights-per-day, or a column flights_per_day in the aircraft table."
            )
        cycles = self._programme.cycles(self.per_flight(failures, flights * days))
        for attempt in range(1, _MOST_ROUNDS + 1):
            per_flight = self.per_flight(failures, flights * days)
            scenario = self._with_rates(per_flight, known)
            simulated = self._programme.simulate(scenario, cycles)
            revised = self._flights_like(simulated.flights, per_flight)
            before, after = (np.bincount(self.types, per_flight * f) for f in (flights, revised))
            if attempt == _MOST_ROUNDS or np.allclose(after, before, rtol=_SETTLED, atol=0):
                break
            flights = revised
        return FittedFleet(scenario, known, flights, simulated, [*self._remarks(simulated, known)])

    def _has_failures(self, failures: Floats) -> np.ndarray:
        """Return, for each aircraft, whether any aircraft of its type has failed."""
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
        flights = self._stated.copy()
        for kind in np.unique(self.types[~self._is_stated]):
            members = (self.types == kind) & ~self._is_stated
            average = self._average
            if average is None:
                least = _LEAST_FLOWN * self._programme.wanted[members][0]
                average = max(simulated[members].mean(), least)
            flights[members] = average * _shares(simulated[members], per_flight[members])
        return flights

    def _remarks(self, simulated: DailyAverages, known: np.ndarray) -> Iterator[str]:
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
    """Return each aircraft's flights as a multiple of the mean, without the simulation's noise.

    They are read from the least-squares line of flights against failures per flight. Its slope is
    at most 0, since failing more never makes an aircraft fly more.
    """
    apart = per_flight - per_flight.mean()
    if not flights.any() or np.allclose(apart, 0):
        return np.ones(len(flights))
    slope = min(apart @ flights / (apart @ apart) / flights.mean(), 0)
    shares = np.maximum(1 + slope * apart, _LEAST_FLOWN)
    return shares / shares.mean()
