"""Reading a scenario file of any format."""

from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from ..errors import InputError
from ..model.errors import Findings, gathered_warnings, joined, mistakes_in, refusal, warn
from ..model.limits import MAX_NAME_LENGTH
from ..model.parsing.dates import DateReader
from ..model.parsing.value_parsers import tidy
from ..model.scenario import Scenario
from ..model.validation.collect import MOST_ROWS
from ..terminal import printable
from .documents import read_document
from .tables.csv_folder import read_csv_folder
from .tables.reading import scenario_from_sheets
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
    with gathered_warnings() as told:
        scenario = _read(Path(path), now, told)
    scenario._warnings = tuple(printable(": ".join(warning)) for warning in joined(told))
    return scenario


def _read(path: Path, now: datetime | None, told: Findings) -> Scenario:
    suffix, context = path.suffix.lower(), {"path": path, "now": now}
    try:
        if path.is_dir() or suffix in (".xlsx", ".xlsm"):
            return _from_tables(path, now, told)
    except OSError as error:
        raise InputError(f"{path}: Cannot be read: {error.strerror}. Check the path.") from None
    if suffix in _WRONG_FORMATS:
        raise InputError(f"{path}: {_WRONG_FORMATS[suffix]}")
    defaults = {"name": default_name(path)}
    return read_document(
        path, Scenario, defaults=defaults, as_text=True, longest=MOST_ROWS, context=context
    )


def _from_tables(path: Path, now: datetime | None, told: Findings) -> Scenario:
    """Read tables. Those of format 1 may have columns that only share a name with a later key."""
    read = read_csv_folder if path.is_dir() else read_workbook
    name, findings = default_name(path, is_folder=path.is_dir()), Findings()
    sheets = read(path, findings)
    try:
        return scenario_from_sheets(path, name, sheets, findings, now)
    except InputError as error:
        if not any(sheet.version.stated == 1 for sheet in sheets):
            raise
        so_far, findings = len(told), Findings()
        try:
            scenario = scenario_from_sheets(path, name, read(path, findings, 1), findings, now)
        except InputError:
            del told[so_far:]
            raise error from None
        del told[:so_far]
        mistake = str(error).splitlines()[:2][-1].strip()
        warn(path, f"Is read as format 1 alone, since its later keys have mistakes. {mistake}")
        return scenario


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
