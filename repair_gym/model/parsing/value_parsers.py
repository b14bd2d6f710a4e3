"""What a single value may be. Files deliver text, so each kind reads its own spellings."""

import datetime
import math
import re
import reprlib
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from pydantic import BeforeValidator

from ..limits import MAX_NAME_LENGTH, MAX_NOTES, MAX_TEXT
from .numerals import ambiguous_mark, parse_number, to_ascii

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff"))
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DATES = (datetime.date, datetime.time, datetime.timedelta)
_DATE_TEXT = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b|\d+:\d\d")
_UNIT_TEXT = re.compile(r"[\d.,]{1,20} ?(m|mins?|minutes?|h|hrs?|hours?|d|days?)\b")
_NEEDS_NOW = (
    "Give the scenario a `now` (in tables, a column of 'repair-gym'), "
    "or write all times as whole numbers from now."
)
# A checkbox, or what stands for one. Excel writes its booleans to CSV in the language of its menus.
UNTICKED = ("false", "falsch", "faux", "falso", "onwaar", "☐", "□", "◻", "⬜", "[ ]", "[]")
_TICKED = ("true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar")
_TICKS = ("x", "[x]", *"✓✔☑✅√🗸🗹")
_WINGDINGS_TICKS = ("ü", "þ")  # The letters that this font draws as ticks.
_YES = ("yes", "y", "t", "ja", "j", "oui", "si", "sí", "sì", "sim", "ok", "1", "1.0", "1,0")
_NO = ("no", "n", "f", "nein", "nee", "nej", "non", "não", "-", "0", "0.0", "0,0")
# Only words for all the work or none of it, since those hold for `started` and `done` alike.
_ALL_DONE = ("done", "complete", "completed", "finished", "closed")
_NONE_DONE = ("not done", "not started", "not yet", "to do", "todo", "open", "pending")
_FLAGS = {
    **dict.fromkeys((*_TICKED, *_TICKS, *_WINGDINGS_TICKS, *_YES, *_ALL_DONE), True),
    **dict.fromkeys((*UNTICKED, *_NO, *_NONE_DONE), False),
}
_PARTLY_DONE = ("started", "in progress", "under way", "underway", "ongoing", "wip")
_CROSSES = tuple("✗✘✕✖×☒❌❎")
_EMOJI_STYLES = dict.fromkeys((0xFE0E, 0xFE0F))  # Phones add one of these to a tick, unseen.
_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60
_SHORT.maxlevel = 1


@dataclass(frozen=True)
class Unreadable:
    """A cell without a usable value. It is a mistake only if something reads it."""

    reason: str


def show(value: object) -> str:
    """Return a value for a message: short, and with no control characters."""
    if isinstance(value, str) and parse_number(value) is not None:
        return value.strip()
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    return str(value) if isinstance(value, _DATES) else _SHORT.repr(value)


def tidy(text: str) -> str:
    """Return a text without the differences that nobody can see."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def read_name(value: Any) -> str:
    """Return a name. A number is one too: tail numbers often are."""
    if not isinstance(value, str):
        refuse_unreadable(value)
        if isinstance(value, _DATES):
            raise ValueError(f"{show(value)} is a date. Format the cell as text and retype it.")
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"Must be a name, not {show(value)}. Write it as text.")
        value = str(value).removesuffix(".0")
    name = tidy(value) if len(value) < MAX_TEXT else value
    if not name:
        raise ValueError("Is empty. Give a name.")
    if len(name) > MAX_NAME_LENGTH:
        raise ValueError(f"Is longer than {MAX_NAME_LENGTH} characters. Shorten it.")
    if not name.isprintable() and (found := _NOT_TEXT.search(name)):
        raise ValueError(f"{show(name)} holds the control character {found[0]!r}. Remove it.")
    return name


def read_description(value: Any) -> str | None:
    """Return free text on one line, cut to its limit, or None if it is blank."""
    refuse_unreadable(value)
    if not isinstance(value, (str, Real, *_DATES)):
        raise ValueError(f"Must be text, not {show(value)}. Put it in quotes.")
    text = tidy(_NOT_TEXT.sub(" ", str(value)[:MAX_NOTES]))
    if not text:
        return None
    return text if len(text) <= MAX_TEXT else f"{text[: MAX_TEXT - 1]}…"


def read_notes(value: Any) -> str | None:
    """Return a text, or a list of texts, as lines."""
    listed = value if isinstance(value, list | tuple) else [value or ""]
    texts = [item if isinstance(item, str) else (read_description(item) or "") for item in listed]
    if sum(map(len, texts)) + len(texts) - 1 > MAX_NOTES:
        raise ValueError(f"Is longer than {MAX_NOTES:,} characters. Shorten it.")
    lines = "\n".join(texts).splitlines()
    return "\n".join(tidy(_NOT_TEXT.sub(" ", line)) for line in lines).strip() or None


def read_flag(value: Any) -> bool:
    """Return a yes or a no."""
    if isinstance(value, bool):
        return value
    refuse_unreadable(value)
    text = tidy(to_ascii(str(value)[:MAX_TEXT]).translate(_EMOJI_STYLES)).casefold()
    if text in _FLAGS:
        return _FLAGS[text]
    percent = parse_number(text.removesuffix("%").strip()) if text.endswith("%") else None
    if percent in (0, 100):
        return percent == 100
    mistake = f"Must be yes or no (or true or false), not {show(value)}."
    if text in _CROSSES:
        raise ValueError(
            f"{mistake} Some people tick a box with a cross, and others mean no by it."
        )
    if text in _PARTLY_DONE or (percent is not None and 0 < percent < 100):
        raise ValueError(
            f"{mistake} For work under way, write yes in started and no in done, and give the "
            "time that is left as its duration."
        )
    raise ValueError(mistake)


def whole_number(low: int, high: int, *, is_time: bool = False) -> BeforeValidator:
    """Return the validator of a whole number in a range."""
    wanted = f"a whole number from {low} to {high:,}"
    finer = "give all times in a smaller unit, such as minutes"

    def read(value: Any) -> int:
        if type(value) is int and low <= value <= high:
            return value
        number = read_number(value, wanted, is_time)
        # A formula's result may miss a whole number by a rounding error.
        if math.isfinite(number) and abs(number - round(number)) > 1e-9:
            remedy = f"Round it, or {finer}." if is_time else f"It must be {wanted}."
            raise ValueError(f"{show(value)} is a fraction. {remedy}")
        if not low - 0.5 < number < high + 0.5:
            raise ValueError(f"Must be {wanted}, not {show(value)}.")
        return round(number)

    return BeforeValidator(read)


def real_number(high: float, *, low: float = 0, in_percent: bool = False) -> BeforeValidator:
    """Return the validator of a number in a range. 5% is 0.05, or 5 if `in_percent`."""
    wanted = f"a number from {low:g} to {high:,.0f}"

    def read(value: Any) -> float:
        if isinstance(value, str) and (text := to_ascii(value[:MAX_TEXT])).endswith("%"):
            number = read_number(text[:-1], wanted)
            number = number if in_percent else float(Decimal(repr(number)) / 100)
        else:
            number = value if type(value) is float else read_number(value, wanted)
        if not low <= number <= high:
            raise ValueError(f"Must be {wanted}, not {show(value)}.")
        return number + 0.0  # No negative zero.

    return BeforeValidator(read)


def ambiguity(text: str) -> str:
    """Return what to say of a text such as 1,200."""
    text = to_ascii(text)
    thousands = re.sub("[.,]", "", text)
    decimals = float(text.replace(",", "."))
    return f"{text!r} is ambiguous: it may mean {thousands} or {decimals:g}. Write one of those."


def read_number(value: Any, wanted: str, is_time: bool = False) -> float:
    """Return a number. `wanted` says what should have been written, if it is none."""
    if isinstance(value, str) and (number := parse_number(value)) is not None:
        return number
    if isinstance(value, Integral) and not isinstance(value, bool):
        return float(max(-(2**63), min(int(value), 2**63)))
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return float(value)
    refuse_unreadable(value)
    if isinstance(value, str) and ambiguous_mark(value):
        raise ValueError(ambiguity(value))
    if isinstance(value, _DATES) or (isinstance(value, str) and _DATE_TEXT.match(value)):
        remedy = _NEEDS_NOW if is_time else f"Write {wanted}."
        raise ValueError(f"{show(value)} is a date or a clock time. {remedy}")
    if is_time and isinstance(value, str) and _UNIT_TEXT.match(value):
        raise ValueError(f"{show(value)} has a unit. {_NEEDS_NOW}")
    raise ValueError(f"Must be {wanted}, not {show(value)}.")


def refuse_unreadable(value: Any) -> None:
    """Raise the reason why a value is unreadable, if it is."""
    if isinstance(value, Unreadable):
        raise ValueError(value.reason)
