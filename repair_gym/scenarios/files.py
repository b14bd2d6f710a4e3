"""Reading a scenario file of any format."""

from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from ..errors import InputError
from ..model.errors import Findings, gathered_warnings, merge_by_message, mistakes_in, refusal
from ..model.limits import MAX_NAME_LENGTH, NEWEST_FORMAT
from ..model.parsing.dates import DateReader
from ..model.parsing.value_parsers import tidy
from ..model.scenario import Scenario
from ..model.validation.collect import MOST_ROWS
from ..terminal import printable
from .documents import read_document
from .tables.csv_folder import read_csv_folder
from .tables.reading import read_with_fallback, scenario_from_sheets
from .tables.workbook import read_workbook

_ONE_TABLE = (
    "One CSV file holds only one table. Give the folder that has trades.csv, aircraft.csv and "
    "waves.csv, or an .xlsx workbook."
)
_OTHER_WORKBOOK = "This kind of workbook cannot be read. Save it as .xlsx."
_WRONG_FORMATS = {
    **dict.fromkeys((".csv", ".tsv"), _ONE_TABLE),
    **dict.fromkeys((".xls", ".xlsb", ".ods", ".fods", ".numbers"), _OTHER_WORKBOOK),
}


def read_scenario(path: str | Path, now: datetime | None = None) -> Scenario:
    """Read a JSON, YAML or ``.xlsx`` file, or a folder of CSV files.

    All mistakes are raised in one `InputError`. What is ignored or guessed gives an `InputWarning`.
    """
    with gathered_warnings() as warned:
        scenario = _read(Path(path), now)
    scenario._warnings = tuple(
        printable(": ".join(warning)) for warning in merge_by_message(warned)
    )
    return scenario


def _read(path: Path, now: datetime | None) -> Scenario:
    suffix = path.suffix.lower()
    try:
        if path.is_dir() or suffix in (".xlsx", ".xlsm"):
            return _from_tables(path, now)
    except OSError as error:
        raise InputError(f"{path}: Cannot be read: {error.strerror}. Check the path.") from None
    if suffix in _WRONG_FORMATS:
        raise InputError(f"{path}: {_WRONG_FORMATS[suffix]}")
    context = {"path": path, "now": now}
    defaults = {"name": default_name(path)}
    return read_document(
        path, Scenario, defaults=defaults, as_text=True, longest=MOST_ROWS, context=context
    )


def _from_tables(path: Path, now: datetime | None) -> Scenario:
    """Read tables. Those of format 1 may have columns that only share a name with a later key."""
    read_sheets = read_csv_folder if path.is_dir() else read_workbook
    name = default_name(path, is_folder=path.is_dir())
    stated_formats: set[int] = set()

    def read(newest: int = NEWEST_FORMAT) -> Scenario:
        findings = Findings()
        sheets = read_sheets(path, findings, newest)
        stated_formats.update(sheet.version.stated for sheet in sheets)
        return scenario_from_sheets(path, name, sheets, findings, now)

    def read_format_1_alone() -> Scenario:
        if 1 not in stated_formats:
            raise InputError(f"{path}: Does not state format 1.")
        return read(newest=1)

    remark = "Is read as format 1 alone, since its later keys have mistakes."
    return read_with_fallback(path, read, read_format_1_alone, remark)


def read_now(now: datetime | str | None) -> datetime | None:
    """Return the moment that a user asks to plan from. The word "now" is this computer's time."""
    try:
        if isinstance(now, str) and now.strip().lower() == "now":
            now = datetime.now()
        return None if now is None else DateReader().read(now)
    except ValueError as error:
        raise InputError(f"now: {error}") from None


def at_moment(scenario: Scenario, now: datetime | None) -> Scenario:
    """Return a dated scenario as its saved file would be read at another moment."""
    if now is None or now == scenario.now:
        return scenario
    if scenario.now is None:
        raise InputError(f"now: The scenario {scenario.name!r} has no dates to count from.")
    try:
        moved = Scenario.model_validate(vars(scenario) | scenario._written, context={"now": now})
    except ValidationError as error:
        findings = [(scenario.name, mistake.message) for mistake in mistakes_in(error, Scenario)]
        raise refusal(scenario.name, findings) from None
    moved._readings = scenario._readings
    return moved


def default_name(path: Path, *, is_folder: bool = False) -> str:
    """Return the name of a scenario whose file gives none."""
    stem = tidy(path.resolve().name if is_folder else path.stem)
    return tidy("".join(filter(str.isprintable, stem))[:MAX_NAME_LENGTH]) or "scenario"
