"""The entities of a scenario. Each checks its own values; `consistency` checks their fit."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, NoReturn

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from .limits import MAX_CREW, MAX_NEEDS, MAX_RATE, MAX_SPREAD, MAX_TIME, MAX_TYPES
from .values import read_description, read_flag, read_name, read_names, real_number, whole_number

Name = Annotated[str, BeforeValidator(read_name)]
Time = Annotated[int, whole_number(0, MAX_TIME, is_time=True)]
Duration = Annotated[int, whole_number(1, MAX_TIME, is_time=True)]
Crew = Annotated[int, whole_number(1, MAX_CREW)]
Need = Annotated[int, whole_number(0, MAX_NEEDS)]
Rate = Annotated[float, real_number(MAX_RATE)]
Probability = Annotated[float, real_number(1)]
TypicalDuration = Annotated[float, real_number(MAX_TIME, low=0.01)]
Flag = Annotated[bool, BeforeValidator(read_flag)]
Text = Annotated[str | None, BeforeValidator(lambda v: v if v is None else read_description(v))]

_SET_BY_SCENARIO: Any = None
# The keys that a dated scenario may give as dates, and those that it may give with a unit.
TIME_KEYS = frozenset({"start", "end", "lands_at", "not_before", "arrives"})
DURATION_KEYS = frozenset(
    {"duration", "min_duration", "max_duration", "median_duration", "mean_duration"}
    | {"min_lead_time", "max_lead_time", "every"}
)
# What a key of format 2 holds when it is not used, if that is not None.
UNUSED: dict[str, Any] = {
    **dict.fromkeys(("parts_probability", "min_lead_time", "max_lead_time", "duration_spread"), 0),
    "after": (),
    "parked": True,
}


class Needs(dict[str, int]):
    """A dictionary that cannot change, so that a wave stays as it was validated."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A wave's needs cannot be changed. Make a new Wave.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Needs, (dict(self),)


def _read_needs(given: Any, handler: ValidatorFunctionWrapHandler) -> Needs:
    if isinstance(given, Mapping) and len(given) > MAX_TYPES:
        raise ValueError(f"Names {len(given):,} types. The limit is {MAX_TYPES:,}.")
    needs = handler(given)
    if len(needs) < len(given):
        raise ValueError("Names one type twice. Keep one.")
    return Needs({name: need for name, need in needs.items() if need})


class Entity(BaseModel):
    """A frozen record, in which None stands for a value that is left out."""

    # One may come from `model_copy`, which checks nothing, so a scenario checks it again.
    model_config = ConfigDict(
        frozen=True, extra="forbid", revalidate_instances="always", hide_input_in_errors=True
    )
    # The keys that format 2 added: those that are rules of a working shop, and the others.
    working_keys: ClassVar[tuple[str, ...]] = ()
    descriptive_keys: ClassVar[tuple[str, ...]] = ()

    def _uses(self, keys: tuple[str, ...]) -> bool:
        """Tell whether any of these keys has a value that makes a difference."""
        return any(getattr(self, key) != UNUSED.get(key) for key in keys)

    @model_validator(mode="before")
    @classmethod
    def _leave_out_none(cls, given: Any) -> Any:
        if isinstance(given, dict):
            for value in given.values():
                if value is None:
                    known = cls.model_fields
                    return {k: v for k, v in given.items() if v is not None or k not in known}
        return given


class Trade(Entity):
    """A pool of crew, and the repairs that future failures ask of it.

    Attributes
    ----------
    name, capacity
        The trade's name and its number of crew.
    probability
        The chance that a failure needs this trade.
    min_duration, max_duration
        The range of a repair's duration. For a scenario's r-th trade the default is r to 10 r.
    min_crew, max_crew
        The range of a repair's crew. The default is 1 to the capacity.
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
    after: Annotated[tuple[str, ...], BeforeValidator(read_names)] = ()
    median_duration: TypicalDuration | None = None
    mean_duration: TypicalDuration | None = None
    duration_spread: Annotated[float, real_number(MAX_SPREAD)] = 0.0

    working_keys = (
        "parts_probability",
        "min_lead_time",
        "max_lead_time",
        "after",
        "median_duration",
        "mean_duration",
        "duration_spread",
    )


class Aircraft(Entity):
    """One aircraft. It is in the air at time 0 if it has a `lands_at`."""

    name: Name
    type: Name
    failure_rate: Rate
    lands_at: Time | None = None


class Wave(Entity):
    """A flight. `needs` holds the number wanted of each type; types with none are left out."""

    start: Time
    end: Time
    needs: Annotated[dict[Name, Need], WrapValidator(_read_needs)]


class Repair(Entity):
    """One aircraft's work in one trade at time 0. If `started`, `duration` is the time left."""

    aircraft: Name
    trade: Name
    duration: Duration
    crew: Crew
    started: Flag = False
    id: Name | None = None
    description: Text = None
    not_before: Time | None = None
    arrives: Time | None = None

    working_keys = ("not_before", "arrives")
    descriptive_keys = ("id", "description")


class Shift(Entity):
    """A time in which some of a trade's crew are on duty."""

    trade: Name
    start: Time
    end: Time
    crew: Annotated[int, whole_number(0, MAX_CREW)] = _SET_BY_SCENARIO
    every: Duration | None = None


class Checks(Entity):
    """The factors on the failure rate at the two checks, and its growth with each flight."""

    pre_flight_factor: Rate = 1.0
    post_flight_factor: Rate = 3.0
    wear_percent: Annotated[float, real_number(MAX_RATE, in_percent=True)] = 5.0
    parked: Flag = True

    working_keys = ("parked",)


ROW_TYPES: dict[str, type[Entity]] = {
    "trades": Trade,
    "aircraft": Aircraft,
    "waves": Wave,
    "repairs": Repair,
    "shifts": Shift,
}
