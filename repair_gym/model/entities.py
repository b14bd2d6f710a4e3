"""The entities of a scenario. Each checks its own values; `consistency` checks their fit."""
# ruff: noqa: RUF012 (`Entity` declares its tables of keys as class variables)

from typing import Annotated, Any

from pydantic import Field

from .fields import (
    Count,
    Crew,
    Day,
    Duration,
    Entity,
    Flag,
    Name,
    Needs,
    Probability,
    Rate,
    Text,
    Time,
    TypicalDuration,
    Uses,
    Wanted,
)
from .limits import MAX_LINKS_OF_ONE, MAX_RATE, MAX_SPREAD, MAX_TRADES
from .parsing.lists import name_list
from .parsing.value_parsers import real_number

_SET_BY_SCENARIO: Any = None


class Trade(Entity):
    """A pool of crew, and the repairs that future failures ask of it.

    Attributes
    ----------
    name, capacity
        The trade's name, and the most crew that it has on duty at once.
    probability
        The chance that a failure needs this trade.
    min_duration, max_duration
        The range of a repair's working time. For a scenario's r-th trade the default is r to 10 r.
    min_crew, max_crew
        The range of a repair's crew. The default is 1 to the most that its regular shifts have.
    parts_probability
        The chance that a repair has to wait for parts.
    min_lead_time, max_lead_time
        The range of that wait.
    after
        The trades whose repairs on an aircraft must end before one of this trade can start.
    median_duration, mean_duration
        With both, durations are log-normal, and cut off only at the ends that are given.
    duration_spread
        Above 0, every duration is an estimate, and this is the standard deviation of the
        logarithm of the real duration over the estimate.
    parallel
        Whether an aircraft's repairs in this trade may run at the same time.
    needs_bay
        Whether they can start only if the aircraft has one of the scenario's bays.
    uses
        The equipment that its future repairs hold, and those in the scenario that name none.

    Examples
    --------
    >>> from repair_gym.scenarios import Trade
    >>> Trade(name="paint", capacity=2, after=["airframe"]).after
    ('airframe',)
    """

    name: Name
    capacity: Crew
    probability: Probability = 0.5
    min_duration: Duration = _SET_BY_SCENARIO
    max_duration: Duration = _SET_BY_SCENARIO
    min_crew: Crew = 1
    max_crew: Crew = _SET_BY_SCENARIO
    parts_probability: Probability = 0.0
    min_lead_time: Time = 0
    max_lead_time: Time = 0
    after: Annotated[tuple[str, ...], name_list(MAX_TRADES)] = ()
    median_duration: TypicalDuration | None = None
    mean_duration: TypicalDuration | None = None
    duration_spread: Annotated[float, real_number(MAX_SPREAD)] = 0.0
    parallel: Flag = False
    needs_bay: Flag = False
    uses: Uses = Field(default_factory=Needs)

    working_keys = {
        **dict.fromkeys(("parts_probability", "min_lead_time", "max_lead_time"), 0),
        **{"after": (), "median_duration": None, "mean_duration": None, "duration_spread": 0},
    }
    package_keys = {"parallel": False, "needs_bay": False, "uses": Needs()}


class Aircraft(Entity):
    """One aircraft, or any other vehicle.

    Attributes
    ----------
    name, type
        Its own name, and the type by which waves ask for it.
    failure_rate
        A check fails with probability 1 − e^(−factor × rate), with the factors in `Checks`.
    lands_at
        When it lands, if it is in the air at time 0.
    flights_per_day
        How often it flew, on average, in the period of a log. Only `fit` reads this.
    in_service
        The day on which it joined the fleet. Only `fit` reads this.

    Examples
    --------
    >>> from repair_gym.scenarios import Aircraft
    >>> Aircraft(name=101, type="fighter", failure_rate="5%").failure_rate
    0.05
    """

    name: Name
    type: Name
    failure_rate: Rate
    lands_at: Time | None = None
    flights_per_day: Annotated[float, real_number(1000, low=0.001)] | None = None
    in_service: Day | None = None

    descriptive_keys = {"flights_per_day": None}
    package_keys = {"in_service": None}


class Wave(Entity):
    """A group of aircraft that take off and land together.

    Attributes
    ----------
    start, end
        The times of take-off and landing.
    needs
        The number wanted of each type. Types of which none is wanted are left out.

    Examples
    --------
    >>> from repair_gym.scenarios import Wave
    >>> Wave(start=8, end=11, needs={"fighter": 4, "tanker": 0}).needs
    {'fighter': 4}
    """

    start: Time
    end: Time
    needs: Wanted


class Repair(Entity):
    """A work order that is known at time 0: one aircraft's work in one trade.

    Attributes
    ----------
    aircraft, trade
        Their names. Several repairs with the same two run one at a time, unless the trade is
        `parallel`.
    duration
        The working time. If it has `started`, the working time that is left.
    crew
        The number of people that it needs at once.
    started
        Whether it has begun, even if it is paused at time 0. With a `not_before` that lies ahead
        it is set aside, and waits like any other.
    id, description
        The user's own labels, which plans show. Links name a repair by its `id`.
    not_before
        The earliest time at which it can start, as when its parts come.
    arrives
        For a planned visit, the time until which the aircraft flies as usual.
    after
        The IDs of its aircraft's repairs that must end before it can start.
    uses
        The equipment that it holds from its start to its end. None stands for its trade's.
    due
        For a planned visit that may be brought forward, the latest time at which it arrives.
    pin
        The time before which it never starts, and from which it starts as soon as it may.
    done
        Whether it has ended. A scenario leaves such a repair out, and links to it are met.
    visit
        A name for those of its aircraft's repairs that come in together, by the earliest `due`
        among them. Without one, it comes in with those that have the same `due` and no name.

    Examples
    --------
    >>> from repair_gym.scenarios import Repair
    >>> Repair(aircraft="F-101", trade="engines", duration=9, crew=2, not_before=28).started
    False
    """

    aircraft: Name
    trade: Name
    duration: Duration
    crew: Crew
    started: Flag = False
    id: Name | None = None
    description: Text = None
    not_before: Time | None = None
    arrives: Time | None = None
    after: Annotated[tuple[str, ...], name_list(MAX_LINKS_OF_ONE)] = ()
    uses: Uses | None = None
    due: Time | None = None
    pin: Time | None = None
    done: Flag = False
    visit: Name | None = None

    working_keys = {"not_before": None, "arrives": None}
    descriptive_keys = {"id": None, "description": None}
    package_keys = {"after": (), "uses": None, "due": None, "pin": None, "done": False}
    format_4_keys = {"visit": None}

    @property
    def is_under_way(self) -> bool:
        """Whether it has started and is not set aside."""
        return self.started and not self.not_before


class Shift(Entity):
    """A time in which some of a trade's crew are on duty.

    Attributes
    ----------
    trade
        The trade's name.
    start, end
        The shift covers `start` and the time up to `end`.
    crew
        The number on duty. A scenario fills in the trade's capacity if it is left out.
    every
        The period with which it repeats, before `start` too. Repeating shifts add up, and outside
        them the trade has nobody. Without a period, the shift happens once and replaces the crew.
        A repeating shift with a crew of 0 is a break, in which nobody is on duty.
    absent
        In place of `crew`, the number that it takes from those on duty, once or repeating.
    since
        For a row that repeats, the time before which it never starts. A scenario leaves it out if
        that makes no difference. In format 4, a `start` that is a date, or that lies a whole period
        or more ahead, is also the default of this.

    Examples
    --------
    >>> from repair_gym.scenarios import Shift
    >>> nights = Shift(trade="engines", start=22, end=30, crew=2, every=24)
    >>> holiday = Shift(trade="engines", start=96, end=120, crew=0)
    >>> nights.every, holiday.every
    (24, None)
    """

    trade: Name
    start: Time
    end: Time
    crew: Count = _SET_BY_SCENARIO
    every: Duration | None = None
    absent: Count | None = None
    since: Time | None = None

    package_keys = {"absent": None}
    format_4_keys = {"since": None}


class Equipment(Entity):
    """A kind of equipment that repairs hold while they are under way.

    Attributes
    ----------
    name, count
        The name by which `uses` asks for it, and how many the shop has.

    Examples
    --------
    >>> from repair_gym.scenarios import Equipment
    >>> Equipment(name="crane", count=1)
    Equipment(name='crane', count=1)
    """

    name: Name
    count: Crew


class Checks(Entity):
    """The checks before and after each flight, at which failures are found.

    Attributes
    ----------
    pre_flight_factor, post_flight_factor
        What an aircraft's failure rate is multiplied by at take-off and at landing.
    wear_percent
        The growth of an aircraft's failure rate with each flight.
    parked
        Whether a take-off checks every ready aircraft. If not, it checks only those that it draws.

    Examples
    --------
    >>> from repair_gym.scenarios import Checks
    >>> Checks(wear_percent=0)
    Checks(pre_flight_factor=1.0, post_flight_factor=3.0, wear_percent=0.0, parked=True)
    """

    pre_flight_factor: Rate = 1.0
    post_flight_factor: Rate = 3.0
    wear_percent: Annotated[float, real_number(MAX_RATE, in_percent=True)] = 5.0
    parked: Flag = True

    working_keys = {"parked": True}


ROW_TYPES: dict[str, type[Entity]] = {
    "trades": Trade,
    "aircraft": Aircraft,
    "waves": Wave,
    "repairs": Repair,
    "shifts": Shift,
    "equipment": Equipment,
}
