"""`Scenario`, and the steps by which it is made from what a user wrote.

1. `parsing` gives each key its standard name, and turns dates and units into minutes.
2. The entities check their own values, and `validation` checks how they fit together.
3. `defaults` fills in the values that depend on others.
4. `validation.warnings` and `validation.readings` tell of what is valid but may not be meant.
"""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    FailFast,
    ModelWrapValidatorHandler,
    NaiveDatetime,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from ..errors import InputError
from ..terminal import printable
from .defaults import fill_in_shifts, fill_in_trades, work_left
from .entities import ROW_TYPES, Aircraft, Checks, Equipment, Repair, Shift, Trade, Wave
from .errors import as_validation_error, mistakes_in, warn
from .fields import Crew, Entity, Name, any_in_use
from .fingerprint import fingerprint
from .later_shifts import move_to_first_period, settle_later_starts, too_far_ahead
from .parsing.durations import read_unit
from .parsing.links import reduce_links_to_ids
from .parsing.normalise import NormalisedInput
from .parsing.value_parsers import read_notes
from .validation.collect import (
    all_mistakes,
    as_list,
    mistakes_between,
    read_format,
    reasons_to_stop,
)
from .validation.readings import Reading, doubtful_cells, readings_of
from .validation.warnings import ValidTables, remarks_on


class Scenario(Entity):
    """A shop, its fleet and its flying programme at time 0.

    It is made from the keys of a scenario file, with each row as a dictionary or as an object such
    as `Trade`. It is checked in full, and cannot be changed.

    Attributes
    ----------
    name
        What results call it.
    trades
        The pools of crew, with all their defaults filled in.
    aircraft
        The fleet. It may be given as ``vehicles``.
    waves
        The flights, sorted by start. A row that repeats is one wave for each take-off.
    repairs
        The work orders that are known at time 0, without those that are `done`.
    shifts
        When the crews are on duty. A row that was given with ``days`` is one shift for each day.
    equipment
        The kinds of equipment that repairs may hold.
    bays
        The number of aircraft that the hangar holds, or None for no limit.
    checks
        The failure model.
    now
        The date and time of time 0, or None. With it, all times and durations are whole minutes.
    unit
        What the bare numbers of a dated scenario count. It is given as ``"hours"``, ``"minutes"``
        or ``"days"``. The default is hours in dictionaries, as in a file, and minutes in objects
        such as `Wave`. Afterwards it is ``"minutes"``, or None without dates.
    notes
        The user's own text.
    format
        The lowest version of the file format that can hold it. Give 4 to have a date alone that
        ends something include its day, and a repeating shift begin at its start.

    Raises
    ------
    ValueError
        With a list of all the mistakes.

    Examples
    --------
    >>> from repair_gym import Scenario
    >>> shop = Scenario(
    ...     now="2027-03-01 06:00",
    ...     trades=[{"name": "airframe", "capacity": 4, "min_duration": 1, "max_duration": 8}],
    ...     aircraft=[{"name": "F-101", "type": "fighter", "failure_rate": 0.1}],
    ...     waves=[{"start": "2027-03-01 09:00", "end": "11:30", "needs": {"fighter": 1}}],
    ... )
    >>> shop.waves[0].start, shop.waves[0].end, shop.trades[0].max_duration
    (180, 330, 480)
    """

    model_config = ConfigDict(revalidate_instances="never")

    format: Annotated[Literal[1, 2, 3, 4], BeforeValidator(read_format)] = 1
    name: Name = "scenario"
    # One bad row is enough to hand over to `all_mistakes`, whose work has a limit.
    trades: Annotated[tuple[Trade, ...], FailFast()]
    aircraft: Annotated[tuple[Aircraft, ...], FailFast()]
    waves: Annotated[tuple[Wave, ...], FailFast()]
    repairs: Annotated[tuple[Repair, ...], FailFast()] = ()
    shifts: Annotated[tuple[Shift, ...], FailFast()] = ()
    checks: Checks = Checks()
    now: NaiveDatetime | None = None
    unit: Annotated[str, BeforeValidator(read_unit)] | None = None
    notes: Annotated[str | None, BeforeValidator(read_notes)] = None
    equipment: Annotated[tuple[Equipment, ...], FailFast()] = ()
    bays: Crew | None = None

    package_keys: ClassVar = {"equipment": (), "bays": None}
    # The tables that were written with more than they now hold: done work, or waves that repeat.
    _written: dict[str, tuple[Any, ...]] = PrivateAttr(default_factory=dict)
    _warnings: tuple[str, ...] = PrivateAttr(default=())
    _readings: tuple[Reading, ...] = PrivateAttr(default=())  # What a plan repeats to its user.

    def __eq__(self, other: object) -> bool:
        """Compare what two scenarios hold, however it was written."""
        return isinstance(other, Scenario) and self._compared() == other._compared()

    def __hash__(self) -> int:
        return hash(self._compared())

    def _compared(self) -> tuple[Any, ...]:
        return tuple(vars(self)[key] for key in Scenario.model_fields if key != "format")

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each `InputWarning` that was given when it was read. A copy has none."""
        return self._warnings

    def at(self, minutes: float) -> datetime:
        """Return the date and clock time of a time in a dated scenario.

        Parameters
        ----------
        minutes
            The time from `now`. It is rounded to a whole minute.

        Returns
        -------
        datetime.datetime
            By the wall clock, without a time zone.

        Raises
        ------
        InputError
            If the scenario has no `now`.

        Examples
        --------
        >>> import repair_gym
        >>> print(repair_gym.load_scenario("flight-line").at(90))
        2027-03-01 07:30:00
        """
        if self.now is None:
            raise InputError(f"The scenario {self.name!r} has no dates. Give it a `now`.")
        return self.now + timedelta(minutes=round(float(minutes)))

    @property
    def is_working(self) -> bool:
        """Whether it uses a rule that the paper's shop lacks, such as shifts or parts."""
        queues = {(repair.aircraft, repair.trade) for repair in self.repairs}
        return (
            bool(self.shifts)
            or len(queues) < len(self.repairs)
            or any_in_use((self.checks,), Checks.working_keys)
            or any_in_use(self.trades, Trade.working_keys)
            or any_in_use(self.repairs, Repair.working_keys)
            or self.has_packages
        )

    @property
    def has_packages(self) -> bool:
        """Whether it uses a rule of work packages, such as links, bays or absences."""
        tables = ((self,), self.trades, self.repairs, self.shifts)
        return any(any_in_use(rows, rows[0].package_keys) for rows in tables if rows)

    @property
    def types(self) -> tuple[str, ...]:
        """The aircraft types, in order of first appearance."""
        return tuple(dict.fromkeys(aircraft.type for aircraft in self.aircraft))

    @property
    def default_durations(self) -> tuple[str, ...]:
        """The trades whose durations were left to the defaults, which assume the paper's unit."""
        ends = {"min_duration", "max_duration"}
        return tuple(
            trade.name
            for trade in self.trades
            if not (ends <= trade.model_fields_set or trade.median_duration)
        )

    def fingerprint(self) -> str:
        """Return a hash of the shop's facts, the same in every file format and version.

        Returns
        -------
        str
            Sixteen hexadecimal digits. The scenario's name and notes have no part in them.

        Examples
        --------
        >>> import repair_gym
        >>> toy = repair_gym.load_scenario("toy")
        >>> toy.model_copy(update={"name": "other"}).fingerprint() == toy.fingerprint()
        True
        """
        return fingerprint(self)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a copy with some fields replaced. Unlike pydantic's own, it is validated.

        Parameters
        ----------
        update
            The new fields. In a dated scenario their bare numbers are minutes. A new `now` moves
            the whole scenario in time; to plan it from another moment, use `load_scenario`.
        deep
            It makes no difference, because nothing in a scenario can change.

        Returns
        -------
        Scenario
            The copy.

        Raises
        ------
        ValueError
            If the copy has mistakes.

        Examples
        --------
        >>> import repair_gym
        >>> repair_gym.load_scenario("squadron").model_copy(update={"repairs": []}).repairs
        ()
        """
        update = update or {}
        content = vars(self) | self._written
        if "now" in update:  # The waves move with it, which repeating rows would not.
            content["waves"] = self.waves
        return self.model_validate({**content, **update}, context={"is_copy": True})

    @field_validator("trades", "aircraft", "waves")
    @classmethod
    def _not_empty(cls, rows: tuple[Entity, ...]) -> tuple[Entity, ...]:
        if not rows:
            raise ValueError("Is empty. Add at least one.")
        return rows

    @model_validator(mode="wrap")
    @classmethod
    def _validate(
        cls, given: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        """Validate in full. The context may give the `now` to plan from and the file's `path`."""
        if not isinstance(given, Mapping):
            return handler(given)
        context = info.context if isinstance(info.context, dict) else {}
        given = {key: as_list(key, value) for key, value in given.items()}
        if mistakes := list(reasons_to_stop(given)):
            raise as_validation_error(cls, mistakes)
        normalised = NormalisedInput(given, context.get("now"), is_file="path" in context)
        if normalised.mistakes:
            raise as_validation_error(cls, normalised.mistakes)
        try:
            scenario = handler(normalised.content)
        except ValidationError as error:
            mistakes = all_mistakes(normalised.content, mistakes_in(error, cls))
        else:
            mistakes = mistakes_between(vars(scenario))
        if mistakes:
            raise as_validation_error(cls, dict.fromkeys(map(normalised.as_written, mistakes)))
        repairs = scenario.repairs  # With those that are done, which are about to be left out.
        if waves := normalised.written_waves(scenario.waves):
            scenario._written["waves"] = waves
        settle_later_starts(scenario.shifts, normalised.is_format_4)
        _fill_in_defaults(scenario, normalised.minutes_per_unit)
        if mistakes := too_far_ahead(scenario.shifts, scenario.trades):
            raise as_validation_error(cls, map(normalised.as_written, mistakes))
        if scenario.now:
            scenario._readings = readings_of(scenario.now, normalised.cells)
            normalised.remarks += doubtful_cells(scenario.now, normalised, scenario.shifts)
        if not context.get("is_copy"):
            normalised.remarks += remarks_on(_tables_of(scenario), repairs, normalised)
        if scenario.format >= 4:
            move_to_first_period(scenario.shifts)
        location = context.get("path", scenario.name)
        scenario._warnings = tuple(
            printable(f"{location}: {remark}") for remark in normalised.remarks
        )
        for remark in normalised.remarks:
            warn(location, remark)
        return scenario


def _fill_in_defaults(scenario: Scenario, minutes_per_unit: int) -> None:
    """Complete a new and valid scenario, sort its waves, and set the lowest format that will do."""
    is_dated = scenario.now is not None
    fill_in_shifts(scenario.shifts, scenario.trades)
    fill_in_trades(scenario.trades, scenario.shifts, minutes_per_unit, is_dated=is_dated)
    reduce_links_to_ids(scenario.repairs)
    left = work_left(scenario.repairs, scenario.aircraft)
    if left != scenario.repairs:
        scenario._written["repairs"] = scenario.repairs
        vars(scenario)["repairs"] = left
    vars(scenario).update(
        waves=tuple(sorted(scenario.waves, key=lambda wave: wave.start)),
        unit="minutes" if is_dated else None,
        format=_lowest_format(scenario),
    )


def _lowest_format(scenario: Scenario) -> int:
    """Return the earliest version of the file format that has all the keys in use."""
    for table, entity in ROW_TYPES.items():
        rows = getattr(scenario, table)
        if table == "repairs":  # Work that is done is saved too.
            rows = scenario._written.get(table, rows)
        if any_in_use(rows, entity.format_4_keys):
            return 4
    waves = scenario._written.get("waves", ())
    if any(isinstance(row, dict) and row.get("since") for row in waves):
        return 4
    is_set_aside = any(row.started and row.not_before for row in scenario.repairs)
    if scenario.has_packages or scenario._written or is_set_aside:
        return 3
    if any_in_use(scenario.aircraft, Aircraft.package_keys):
        return 3
    if scenario.is_working or scenario.now or scenario.notes:
        return 2
    if any_in_use(scenario.aircraft, Aircraft.descriptive_keys):
        return 2
    return 2 if any_in_use(scenario.repairs, Repair.descriptive_keys) else 1


def _tables_of(scenario: Scenario) -> ValidTables:
    return ValidTables(*(getattr(scenario, name) for name in ValidTables._fields))
