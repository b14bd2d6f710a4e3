"""The kinds of value that a scenario's rows hold, and the base of all its records."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, ClassVar, NoReturn

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    SerializerFunctionWrapHandler,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_serializer,
    model_validator,
)

from .limits import MAX_CREW, MAX_EQUIPMENT, MAX_NEEDS, MAX_RATE, MAX_TIME, MAX_TYPES
from .parsing.dates import DateReader
from .parsing.lists import read_amounts
from .parsing.value_parsers import read_description, read_flag, read_name, real_number, whole_number


class Needs(dict[str, int]):
    """Amounts by name. They cannot change, so that a row stays as it was validated."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A scenario's needs and uses cannot be changed. Make a new row.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Needs, (dict(self),)


def _amounts(noun: str, most: int) -> WrapValidator:
    """Return the validator of amounts by name, which leaves out those of 0."""

    def read(given: Any, handler: ValidatorFunctionWrapHandler) -> Needs:
        if isinstance(given, Mapping) and len(given) > most:
            raise ValueError(f"Names {len(given):,} {noun}s. The limit is {most:,}.")
        amounts = handler(given)
        if len(amounts) < len(given):
            raise ValueError(f"Names one {noun} twice. Keep one.")
        return Needs({name: amount for name, amount in amounts.items() if amount})

    return WrapValidator(read)


Name = Annotated[str, BeforeValidator(read_name)]
Time = Annotated[int, whole_number(0, MAX_TIME, is_time=True)]
Duration = Annotated[int, whole_number(1, MAX_TIME, is_time=True)]
Crew = Annotated[int, whole_number(1, MAX_CREW)]
Count = Annotated[int, whole_number(0, MAX_CREW)]
Need = Annotated[int, whole_number(0, MAX_NEEDS)]
Rate = Annotated[float, real_number(MAX_RATE)]
Probability = Annotated[float, real_number(1)]
TypicalDuration = Annotated[float, real_number(MAX_TIME, low=0.01)]
Flag = Annotated[bool, BeforeValidator(read_flag)]
Text = Annotated[str | None, BeforeValidator(lambda v: v if v is None else read_description(v))]
Wanted = Annotated[dict[Name, Need], _amounts("type", MAX_TYPES)]
Uses = Annotated[dict[Name, Count], _amounts("kind", MAX_EQUIPMENT), BeforeValidator(read_amounts)]
Day = Annotated[date, BeforeValidator(lambda v: DateReader().read(v).date())]
# The keys that a dated scenario may give as dates, and those that it may give with a unit.
TIME_KEYS = frozenset({"start", "end", "since", "lands_at", "not_before", "arrives", "due", "pin"})
DATE_KEYS = TIME_KEYS | {"until", "in_service"}  # These two are dates, and never numbers.
END_KEYS = frozenset({"end", "lands_at", "due"})  # In format 4, a date alone includes its day.
WORK_KEYS = frozenset(  # Working time, which passes only while the crew is on duty.
    {"duration", "min_duration", "max_duration", "median_duration", "mean_duration"}
)
DURATION_KEYS = WORK_KEYS | {"min_lead_time", "max_lead_time", "every"}


class Entity(BaseModel):
    """A frozen record, in which None stands for a value that is left out."""

    # One may come from `model_copy`, which checks nothing, so a scenario checks it again.
    model_config = ConfigDict(
        frozen=True, extra="forbid", revalidate_instances="always", hide_input_in_errors=True
    )
    # Keys of later formats, each with the value at which it makes no difference. Format 2 added
    # the rules of a working shop and some labels, and format 3 those of work packages and a label.
    working_keys: ClassVar[dict[str, Any]] = {}
    descriptive_keys: ClassVar[dict[str, Any]] = {}
    package_keys: ClassVar[dict[str, Any]] = {}
    format_4_keys: ClassVar[dict[str, Any]] = {}

    @model_validator(mode="before")
    @classmethod
    def _leave_out_none(cls, given: Any) -> Any:
        if isinstance(given, dict):
            for value in given.values():
                if value is None:
                    known = cls.model_fields
                    return {k: v for k, v in given.items() if v is not None or k not in known}
        return given

    @model_serializer(mode="wrap")
    def _leave_out_unused(self, handler: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        """Dump later formats' keys only if in use. A return type would replace the JSON schema."""
        dumped = handler(self)
        for key, unused in (self.package_keys | self.format_4_keys).items():
            if getattr(self, key) == unused:
                dumped.pop(key, None)
        return dumped

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """Unpickle a record, which may be from a version without the keys of later formats."""
        super().__setstate__(state)
        self.model_post_init(None)  # It gives any private attributes their defaults.
        for key, unused in (self.package_keys | self.format_4_keys).items():
            vars(self).setdefault(key, unused)


def any_in_use(rows: tuple[Entity, ...], keys: Mapping[str, Any]) -> bool:
    """Tell whether any of these keys makes a difference in any row."""
    # A row leaves them unused if the pairs of key and unused value are a subset of its own.
    return any(not keys.items() <= vars(row).items() for row in rows)
