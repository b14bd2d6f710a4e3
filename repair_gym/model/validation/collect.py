"""Finding all that is wrong with a scenario's content, with a limit on the work that it takes."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate, islice
from typing import Any

from pydantic import ValidationError

from ..entities import ROW_TYPES, Trade
from ..errors import Mistake, mistakes_in, newer_format
from ..fields import Entity
from ..limits import MAX_LINKS, MAX_MISTAKES, MAX_ROWS, NEWEST_FORMAT
from ..parsing.normalise import AIRCRAFT_NAMES
from ..parsing.numerals import parse_number
from ..parsing.value_parsers import show
from .consistency import broken_rules
from .packages import TOO_MANY_LINKS

MOST_ROWS = MAX_ROWS | dict.fromkeys(AIRCRAFT_NAMES, MAX_ROWS["aircraft"])  # By any name
# Well above the number that is listed, because a missing column is one line for many rows.
_MOST_BAD_VALUES = 20_000
# What the rules see for an optional key that is left out, where that is not None.
_LEFT_OUT = Trade.working_keys | {"max_lead_time": None}
_STAND_INS: dict[str, Any] = {"needs": {}}


def read_format(value: Any) -> int:
    """Return a format that this version reads."""
    if (version := parse_number(str(value))) not in (1, 2, 3, 4):
        raise ValueError(f"Must be 1, 2, 3 or 4, not {show(value)}.")
    return int(version)


def as_list(key: Any, value: Any) -> Any:
    """Turn any rows into a list, because they are counted and may be read twice."""
    most = MOST_ROWS.get(key)
    if most is None or isinstance(value, str | bytes | Mapping | Entity):
        return value
    try:
        rows = iter(value)
    except TypeError:
        return value
    return list(islice(rows, most + 1))


def reasons_to_stop(given: Mapping[str, Any]) -> Iterator[Mistake]:
    """Yield what makes it pointless, or too costly, to look at the rest."""
    version = parse_number(str(given.get("format")))
    if version is not None and version > NEWEST_FORMAT:
        yield Mistake(("format",), newer_format(given["format"]))
    for key, rows in given.items():
        if key in MOST_ROWS and isinstance(rows, list) and len(rows) > MOST_ROWS[key]:
            yield Mistake((key,), too_many_rows("aircraft" if key in AIRCRAFT_NAMES else key))
    if isinstance(repairs := given.get("repairs"), list):
        running_totals = accumulate(map(_listed_links, repairs))
        if any(total > MAX_LINKS for total in running_totals):
            yield TOO_MANY_LINKS


def _listed_links(repair: Any) -> int:
    after = repair.get("after") if isinstance(repair, dict) else getattr(repair, "after", None)
    if isinstance(after, str):
        return 1 + sum(map(after.count, ",;\n"))
    return len(after) if isinstance(after, list | tuple) else 0


def too_many_rows(table: str) -> str:
    """Return what to say of a table that is past its limit."""
    return f"Has more than the limit of {MAX_ROWS[table]:,} {table}. Split the scenario."


def mistakes_between(valid: Mapping[str, Any]) -> list[Mistake]:
    """Return the mistakes between the fields of a scenario, each of which is valid."""
    tables = {table: list(map(_given_values, valid[table])) for table in ROW_TYPES}
    return list(islice(broken_rules(**tables, bays=valid["bays"]), MAX_MISTAKES))


def all_mistakes(given: Mapping[str, Any], first: Iterable[Mistake]) -> list[Mistake]:
    """Add to the first mistakes those in every row, and those between the values that are valid."""
    mistakes = [each for each in first if len(each.keys) < 2 or each.keys[0] not in ROW_TYPES]
    tables: dict[str, list[dict[str, Any]]] = {table: [] for table in ROW_TYPES}
    for table, entity in ROW_TYPES.items():
        rows = given.get(table)
        if not isinstance(rows, list | tuple):
            continue
        for index, row in enumerate(rows):
            try:
                tables[table].append(_given_values(entity.model_validate(row)))
            except ValidationError as error:
                found = list(mistakes_in(error, entity))
                mistakes += [Mistake((table, index, *keys), message) for keys, message in found]
                tables[table].append(_valid_values(entity, row, found))
            if len(mistakes) > _MOST_BAD_VALUES:
                return mistakes
    return mistakes + list(islice(broken_rules(**tables, bays=None), MAX_MISTAKES))


def _given_values(row: Entity) -> dict[str, Any]:
    """Return a row's values, with None for the upper ends that the scenario is free to set."""
    if not isinstance(row, Trade):
        return vars(row)
    return vars(row) | dict.fromkeys({"max_crew", "max_lead_time"} - row.model_fields_set)


def _valid_values(entity: type[Entity], row: Any, mistakes: list[Mistake]) -> dict[str, Any]:
    """Return a row without its bad values, by validating it with stand-ins for those."""
    row = vars(row) if isinstance(row, entity) else row
    if not isinstance(row, Mapping):
        return {}
    wrong = {keys for keys, _ in mistakes}
    given = (key for key in entity.model_fields if row.get(key) is not None)
    values = {key: row[key] for key in given if (key,) not in wrong}
    if "needs" in values:
        values["needs"] = {k: v for k, v in values["needs"].items() if ("needs", k) not in wrong}
    if any(keys[0] == "uses" for keys in wrong if keys):
        values.pop("uses", None)
    required = [key for key, field in entity.model_fields.items() if field.is_required()]
    # 1 is valid for every other required key, even as a name.
    stand_ins = {key: _STAND_INS.get(key, 1) for key in required}
    try:
        checked = entity.model_validate(stand_ins | values)
    except ValidationError:
        return {}
    optional = (key for key in entity.model_fields if key not in required)
    left_out = {key: _LEFT_OUT.get(key) for key in optional if row.get(key) is None}
    return left_out | {key: getattr(checked, key) for key in values}
