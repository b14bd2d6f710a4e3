"""`fit`, from a log and a scenario to a fitted scenario with an account of it."""

import os
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..model import Aircraft, Scenario
from ..model.errors import refusal
from ..model.parsing.dates import DAY, DateReader
from ..model.parsing.durations import UNITS, read_unit
from ..scenarios.editing import stated_unit
from ..scenarios.tables.csv_folder import holds_tables
from ..shipped import shipped_files
from ..suites.catalogue import ScenarioSource, load_scenario
from . import account
from .entries import Log
from .failures import NameMatcher, failures_in
from .fleet import Fleet
from .holdout import count_failures, hold_out_check
from .log_file import read_log_table
from .period import period_of, remarks_on_gaps
from .result import Fit
from .trades import fit_trades


def fit(
    log: str | os.PathLike[str],
    scenario: ScenarioSource,
    *,
    columns: Mapping[str, str] | None = None,
    flights_per_day: float | None = None,
    unit: str | None = None,
    since: date | str | None = None,
    until: date | str | None = None,
    sheet: str | None = None,
) -> Fit:
    """Estimate a scenario's failure rates, checks and future repairs from a log of past work.

    Parameters
    ----------
    log
        A CSV or ``.xlsx`` file with the columns ``aircraft`` and ``opened``, and where known
        ``id``, ``trade``, ``duration``, ``labour`` or ``closed``, ``estimate`` and ``crew``.
    scenario
        The shop: a `Scenario`, a path or a built-in name. What the log cannot tell stays as it is.
    columns
        The log's own header for any of those columns, as in ``{"aircraft": "VEHICLE_ID"}``. A date
        and a clock time in two columns are joined by a plus sign: ``{"opened": "Date+Time"}``.
    flights_per_day
        How often one aircraft flew in a day, on average over all days, for those that have no
        `flights_per_day` of their own. By default, the fleet flew what it can of the waves.
    unit
        What the log's bare numbers count, and the times of a scenario without dates: ``"hours"``,
        ``"minutes"`` or ``"days"``. By default it is the scenario file's `unit`, or else hours.
    since, until
        The first and last day of the period to use. By default they are those of the log's rows.
    sheet
        The sheet of a workbook that holds several logs.

    Returns
    -------
    Fit
        The fitted scenario, and what it rests on. Nothing is written until its `save` is called.

    Raises
    ------
    InputError
        If the log cannot be read, so many of its rows cannot that the rates would be too low, or
        nothing tells how much the fleet flew.

    Examples
    --------
    >>> from pathlib import Path
    >>> import repair_gym
    >>> rows = [f"F-10{day % 8 + 1},2027-01-{day:02} 11:00" for day in range(1, 29)]
    >>> _ = Path("log.csv").write_text("\\n".join(["aircraft,opened", *rows]))
    >>> fitted = repair_gym.fitting.fit("log.csv", "flight-line", flights_per_day=1)
    >>> fitted.types[0]["failures"], round(fitted.types[0]["flights"])
    (28, 224)
    """
    shop = load_scenario(scenario)
    source = _file_of(scenario)
    stated = _option("unit", unit, read_unit)
    if stated is None and source is not None:
        stated = stated_unit(source)
    step = 1 if shop.now else UNITS[stated or "hours"]
    average = _read_average(flights_per_day, shop, knows_days=bool(shop.now or stated))
    days = _option("since", since, _read_day), _option("until", until, _read_day)

    names = NameMatcher([*(plane.name for plane in shop.aircraft), *(t.name for t in shop.trades)])
    records = Log(read_log_table(Path(log), columns or {}, sheet), stated or "hours", names.find)
    period = period_of(records.entries, *days, records.skipped)
    if not period or not (failures := failures_in(records, period, shop)):
        name = records.table.sheet.source
        reasons = " ".join(records.skipped.lines()) or "It has nothing below its header."
        raise refusal(name, [(name, f"Has no row that can be used. {reasons}")])

    trades = fit_trades(failures, shop, step)
    new_trades = [one.applied_to(trade) for one, trade in zip(trades, shop.trades, strict=True)]
    fleet = Fleet(shop.model_copy(update={"trades": new_trades}), average, DAY // step)
    counts = count_failures(failures, period, len(shop.aircraft))
    in_service = period.days_in_service(shop)
    fitted = fleet.fit(counts, in_service)
    check = hold_out_check(failures, period, fleet, fitted)
    types = list(account.type_rows(fitted, counts, in_service))
    return Fit(
        scenario=fitted.scenario,
        log=account.log_summary(records, period, failures, fleet),
        types=types,
        aircraft=list(account.aircraft_rows(fitted, counts, in_service)),
        trades=list(account.trade_rows(trades, fitted.scenario)),
        check=check,
        remarks=[
            *account.remarks_on_log(records, failures, period, types),
            *remarks_on_gaps(records.entries, period),
            *account.remarks_on_silences(failures, period, shop),
            *account.remarks_on_times(failures, trades, shop, stated),
            *(remark for trade in trades for remark in trade.remarks),
            *fitted.remarks,
        ],
        _original=shop,
        _source=source,
        _log=records,
    )


def _file_of(source: ScenarioSource) -> Path | None:
    """Return the file or folder that a scenario was read from, if there is any."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(source)
    examples = shipped_files("shops")
    if path.is_dir() and holds_tables(path):
        return path
    if source in examples:
        return examples[str(source)]
    return path if path.is_file() else None


def _option(name: str, value: Any, read: Callable[[Any], Any]) -> Any:
    try:
        return None if value is None else read(value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _read_day(value: date | str) -> date:
    return DateReader().read(value).date()


def _read_average(given: float | None, shop: Scenario, knows_days: bool) -> float | None:
    if given is None and not knows_days and not all(a.flights_per_day for a in shop.aircraft):
        raise InputError(
            f"The scenario {shop.name!r} has no dates, so its waves do not tell how much the fleet "
            "flies in a day. Give --flights-per-day, a column flights_per_day in the aircraft "
            "table, or the --unit of its times."
        )
    try:
        return Aircraft(name="A", type="A", failure_rate=0, flights_per_day=given).flights_per_day
    except ValueError:
        wanted = "a number from 0.001 to 1,000"
        raise InputError(f"flights_per_day must be {wanted}, not {given!r}.") from None
