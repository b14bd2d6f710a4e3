"""A scenario's waves, repeated for long enough to see how much each aircraft flies and fails."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..model import Scenario
from ..model.limits import MAX_TIME, MAX_WAVES

_FAILURES = 3_000  # To simulate, which leaves an error of about 2% in their number.
_MOST_WAVES = 3_000
_MOST_CHECKS = 500_000  # Waves × aircraft.
_WARM_UP = 0.1  # The share of the cycles in which the empty shop fills, and which is not counted.


class DailyAverages(NamedTuple):
    """What each aircraft did in a day of a simulation, on average."""

    flights: Floats
    failures: Floats


class Programme:
    """A scenario's waves, as a cycle of whole days that repeats.

    Attributes
    ----------
    days
        The length of a cycle. Waves that keep to working days repeat in whole weeks.
    wanted
        The flights that the waves want in a day, for each aircraft of a type.
    """

    def __init__(self, scenario: Scenario, day: int) -> None:
        self._day = day
        self._waves = scenario.waves
        now = scenario.now
        since_midnight = 60 * now.hour + now.minute if now else 0
        days = [(since_midnight + wave.start) // day for wave in scenario.waves]
        self.days = days[-1] - days[0] + 1
        if now and self.days >= 5 and len({(now.weekday() + d) % 7 for d in days}) < 7:
            self.days = 7 * math.ceil(self.days / 7)
        types = [plane.type for plane in scenario.aircraft]
        each = {
            name: sum(wave.needs.get(name, 0) for wave in self._waves) / types.count(name)
            for name in scenario.types
        }
        self.wanted = np.array([each[name] for name in types]) / self.days

    def cycles(self, per_flight: Floats) -> int:
        """Return how many cycles to simulate: enough for the failures wanted, within limits."""
        failures = max(float(self.wanted @ per_flight) * self.days, 1e-9)
        waves = min(_MOST_WAVES, _MOST_CHECKS // len(self.wanted))
        last_landing = max(wave.end for wave in self._waves)
        within_time_limit = (MAX_TIME - last_landing) // (self.days * self._day)
        wanted = math.ceil(max(_FAILURES / failures, 1 / _WARM_UP))
        return max(1, min(wanted, waves // len(self._waves), within_time_limit))

    def simulate(self, scenario: Scenario, cycles: int) -> DailyAverages:
        """Fly some cycles from an empty shop, which repairs aircraft in the order of arrival."""
        from ..evaluation.play import make_env, play  # These load the compiler.
        from ..registry import make_agent

        agent = make_agent("fifo")
        env = make_env(self._repeated(scenario, cycles), agent, keep_history=True)
        play(env, agent, 0)
        assert env.history is not None
        warm_up = int(cycles * _WARM_UP)
        waves = env.history.waves[warm_up * len(self._waves) : cycles * len(self._waves)]
        end = self._waves[0].start + cycles * self.days * self._day
        index = {plane.name: position for position, plane in enumerate(scenario.aircraft)}
        flights = [index[name] for wave in waves for name in wave.flown]
        repairs = (r for r in env.history.repairs if waves[0].start <= r.arrived < end)
        visits = {(repair.aircraft, repair.arrived) for repair in repairs}
        failures = [index[name] for name, _ in visits]
        days = (cycles - warm_up) * self.days
        return DailyAverages(
            flights=np.bincount(flights, minlength=len(index)) / days,
            failures=np.bincount(failures, minlength=len(index)) / days,
        )

    def _repeated(self, scenario: Scenario, cycles: int) -> Scenario:
        """An episode ends at a take-off, so one more wave lets the last cycle's aircraft land."""
        offsets = (cycle * self.days * self._day for cycle in range(cycles + 1))
        waves = [
            {"start": wave.start + offset, "end": wave.end + offset, "needs": wave.needs}
            for offset in offsets
            for wave in self._waves
            if wave.end + offset <= MAX_TIME
        ][: min(cycles * len(self._waves) + 1, MAX_WAVES)]
        shifts = [shift for shift in scenario.shifts if shift.every]
        return scenario.model_copy(update={"waves": waves, "repairs": [], "shifts": shifts})
