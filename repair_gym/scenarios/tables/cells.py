"""The value in a workbook's cell, as its user sees it through its number format.

A workbook stores a date, a percentage or an ID such as WO-007 as a plain number, and only the
cell's format tells which it is. `CellReader.read` gives the value, and `shown_text` the text that
a spreadsheet shows for a name or an ID.
"""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from ...model.limits import MAX_LIST_TEXT
from ...model.parsing.dates import SERIAL_EPOCH, DateAlone
from ...model.parsing.durations import NumberWithUnit, unit_named_in
from ...model.parsing.value_parsers import Unreadable
from .archive import Element
from .sheet import Percentage

# What Excel's numbered formats show. Those from 27 to 36 and from 50 on are East Asian.
_BUILT_IN = {
    **dict.fromkeys((2, 4, 39, 40), "0.00"),
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), *range(27, 37), *range(50, 59)), "ymd"),
    22: "ymd h:m",
    **dict.fromkeys((*range(18, 22), 32, 33, 45, 46, 47), "h:m:s"),
}
# What a format only prints, or a colour or locale: 0"%" shows 5 as 5%, but 0% shows 0.05 so.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard')
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_EPOCH_1904 = datetime(1904, 1, 1)
_NO_RESULT = Unreadable(
    "Is a formula with no saved result. Open the workbook in a spreadsheet program and save it."
)

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|.', re.IGNORECASE)
_DIGITS = ("0", "#", "?")  # Only 0 stands for a zero where the number has no digit.
_PRINTED_AS_TYPED = set("$€£-+():!^&'~{}<>= ")


class CellReader:
    """Reads the cells of one workbook, given the elements of its shared texts and its styles."""

    def __init__(self, texts: Iterable[Element], styles: Iterable[Element], is_1904: bool) -> None:
        self._texts = _shared_texts(texts)
        self._codes = _number_formats(styles)
        codes = {style: code.lower() for style, code in self._codes.items()}
        self._formats = {style: _without_decoration(code) for style, code in codes.items()}
        self._units = {style: _printed_unit(code) for style, code in codes.items()}
        self._epoch = _EPOCH_1904 if is_1904 else SERIAL_EPOCH

    def read(self, cell: Element, children: list[Element]) -> Any:
        """Return a cell's value, or None if it is empty."""
        kind = cell.attributes.get("t", "n")
        inside = {child.name: child.text for child in children}
        if "is" in inside:
            return _text_of(children)
        if not (value := inside.get("v", "")).strip():
            # A formula whose result is "" is saved as text.
            has_result = kind == "str" and "v" in inside
            return _NO_RESULT if "f" in inside and not has_result else None
        style = cell.attributes.get("s", "0")
        shown_as = self._formats.get(style, "")
        match kind:
            case "s":
                return self._texts[int(value)]
            case "b":
                return value.strip() in ("1", "true")
            case "e":
                return Unreadable(f"Holds the error {value[:20]!r}. Mend it, or type a value.")
            case "n":
                return _with_unit(self._number(value, shown_as), self._units.get(style))
            case "d":
                return self._iso_date(value.strip(), shown_as)
        return _unescape(value)

    def shown(self, cell: Element, value: Any) -> str | None:
        """Return the text that a cell shows for the number read from it, if its format has one."""
        code = self._codes.get(cell.attributes.get("s", "0"))
        if code is None or cell.attributes.get("t", "n") != "n":
            return None
        if isinstance(value, str) and value.isdigit():  # It already has its leading zeros.
            value = int(value)
        return shown_text(value, code) if isinstance(value, int | float) else None

    def _number(self, text: str, shown_as: str) -> Any:
        number = int(text) if text.isdigit() and len(text) < 100 else float(text)
        if not shown_as:
            return number
        if "%" in shown_as:
            return Percentage(f"{Decimal(repr(number)).scaleb(2):f}%")
        if re.search("[ymdhs]", shown_as):
            return self._date(number, shown_as)
        if type(number) is int and re.fullmatch("0{2,20}", shown_as):
            return f"{number:0{len(shown_as)}}"
        return number

    def _date(self, days: float, shown_as: str) -> Any:
        """Return a date, a clock time or a length of time. Spreadsheets count each in days."""
        try:
            length = timedelta(seconds=round(days * 86_400))
            if timedelta(0) <= length < timedelta(days=1):
                return (datetime.min + length).time()
            # A cell that shows only its clock time may still hold a whole date.
            is_length = "[" in shown_as or (days < 366 and not re.search("[yd]", shown_as))
            if is_length:
                return length
            moment = self._epoch + length
            if moment.time() == time() and "h" not in shown_as:
                return DateAlone(moment.year, moment.month, moment.day)
            return moment
        except (OverflowError, ValueError):
            return Unreadable(f"Is formatted as a date, but {days} is none. Change its format.")

    def _iso_date(self, text: str, shown_as: str) -> Any:
        if span := re.fullmatch(r"PT(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?", text):
            hours, minutes, seconds = (float(field or 0) for field in span.groups())
            return timedelta(hours=hours, minutes=minutes, seconds=seconds)
        if re.match(r"T?\d\d:", text):
            text = f"{self._epoch:%Y-%m-%d}T{text.removeprefix('T')}"
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
        return self._date((moment - self._epoch) / timedelta(days=1), shown_as)


def escape(text: str) -> str:
    """Return a text for a cell, in which nothing reads as the escape of another character."""
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def _unescape(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    # A character past the first 65,536 is escaped as two halves.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _text_of(children: Iterable[Element]) -> str:
    """Join a text's runs, without the guide to its pronunciation."""
    runs = (child.text for child in children if child.name == "t" and child.parent != "rPh")
    return _unescape("".join(runs)[: MAX_LIST_TEXT + 1])


def _shared_texts(elements: Iterable[Element]) -> list[str]:
    texts = []
    runs = list[Element]()
    for element in elements:
        if element.name == "si":
            texts.append(_text_of(runs))
            runs = []
        elif element.name == "t":
            runs.append(element)
    return texts


def _without_decoration(code: str) -> str:
    return _DECORATION.sub("", code).partition(";")[0]


def _printed_unit(code: str) -> str | None:
    """Return the unit of time that a format prints after a number, as 0 "min" does."""
    printed = re.findall(r'"([^"]*)"|\\(.)', code.partition(";")[0])
    return unit_named_in("".join(map("".join, printed)).strip())


def _with_unit(number: Any, unit: str | None) -> Any:
    if unit is None or not isinstance(number, int | float):
        return number
    shown = NumberWithUnit(number)
    shown.unit = unit
    return shown


def _number_formats(elements: Iterable[Element]) -> dict[str, str]:
    """Return the number format of each cell style, by the style's number."""
    codes = dict(_BUILT_IN)
    styles = list[int]()
    for name, parent, attributes, _ in elements:
        if name == "numFmt" and parent == "numFmts":
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")[:255]
        elif name == "xf" and parent != "Choice":  # Such a choice has a fallback, which counts.
            styles.append(int(attributes.get("numFmtId", 0)))
        elif name == "cellStyleXfs":
            styles = []
    return {str(style): codes[code] for style, code in enumerate(styles) if code in codes}


class _Format(NamedTuple):
    """A format's tokens before and after its decimal point. Fixed text is in double quotes."""

    whole: tuple[str, ...]
    fraction: tuple[str, ...]


def shown_text(number: float, code: str) -> str | None:
    """Return a number as a format shows it, or None if that is not understood or hides digits.

    Only names and IDs need this, so only the formats that label things are understood: digits, a
    decimal point, and fixed text among them. The decimal mark is always a point, and thousands are
    not set off, because both depend on the computer that opens the workbook. A text with hidden
    digits is of no use, since it would give two numbers the same name.
    """
    if not 0 <= number < 1e15 or not (layout := _parse(code)):
        return None
    # A spreadsheet keeps 15 digits. What follows is a rounding error, as in 1.1 + 0.1.
    whole, _, fraction = f"{Decimal(f'{abs(number):.15g}'):f}".partition(".")
    if "general" in layout.whole:
        plain = f"{whole}.{fraction}" if fraction else whole
        return "".join(plain if token == "general" else token[1:-1] for token in layout.whole)
    if len(fraction) > sum(token in _DIGITS for token in layout.fraction):
        return None
    before = _fill(layout.whole[::-1], whole.lstrip("0")[::-1])[::-1]
    after = _fill(layout.fraction, fraction)
    has_decimals = bool(fraction) or "0" in layout.fraction
    return ("".join(before) + ("." if has_decimals else "") + "".join(after)).strip() or None


def _fill(tokens: tuple[str, ...], digits: str) -> list[str]:
    """Put digits in a format's placeholders, from the point outwards. The last takes the rest."""
    indices = [index for index, token in enumerate(tokens) if token in _DIGITS]
    texts = ["0" if token == "0" else token[1:-1] for token in tokens]
    for index, digit in zip(indices, digits, strict=False):
        texts[index] = digit
    if len(digits) > len(indices):
        texts[indices[-1]] = digits[len(indices) - 1 :][::-1]
    return texts


@lru_cache(maxsize=256)
def _parse(code: str) -> _Format | None:
    whole, fraction = list[str](), list[str]()
    tokens = whole
    for token in _TOKEN.findall(code):
        if token == ";":  # The other sections are for negative numbers, zero and text.
            break
        if token.startswith(("[<", "[>", "[=")):  # Another section may apply.
            return None
        if token == "." and tokens is whole:
            tokens = fraction
        elif token in _DIGITS or token.lower() == "general":
            tokens.append(token.lower())
        elif token[0] == '"':
            tokens.append(token)
        elif token[0] == "\\" or token in _PRINTED_AS_TYPED:
            tokens.append(f'"{token[-1]}"')
        elif token[0] not in "_*[,":  # Padding, colours and grouping are no part of a name.
            return None
    has_digits = any(token in _DIGITS for token in whole)
    if has_digits == ("general" in whole):
        return None
    return _Format(tuple(whole), tuple(fraction))
