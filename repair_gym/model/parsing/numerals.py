"""Numbers as people type them: 0.5, 0,5, 1 200, 1.234,5, 5e-1."""

import re
import unicodedata

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,' ])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)?")
# Full-width digits, typographic signs and the spaces that group thousands.
_ASCII = {ord("−"): "-", ord("’"): "'"} | {
    code: unicodedata.normalize("NFKC", chr(code))
    for code in (0xA0, 0x2009, 0x202F, *range(0xFF01, 0xFF5F))
}
_LONGEST = 100


def parse_number(text: str) -> float | None:
    """Return the number that a text spells, or None. A lone point is a decimal point."""
    if len(text) > _LONGEST:
        return None
    if _PLAIN.fullmatch(text):
        return float(text)
    text = to_ascii(text)
    if mark := ambiguous_mark(text):
        return float(text) if mark == "." else None
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def ambiguous_mark(text: str) -> str | None:
    """Return the mark in a text such as 1,200, which may set off decimals or thousands."""
    match = _AMBIGUOUS.fullmatch(to_ascii(text)) if len(text) <= _LONGEST else None
    return match[1] if match else None


def decimal_mark(text: str) -> str | None:
    """Return the decimal mark that a text proves its writer to use, if it proves one."""
    text = to_ascii(text).removesuffix("%").strip()
    marks = re.findall("[.,]", text)
    if not marks or ambiguous_mark(text) or parse_number(text) is None:
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else None


def to_ascii(text: str) -> str:
    """Return a text trimmed, with its digits, signs and spaces in ASCII."""
    return (text if text.isascii() else text.translate(_ASCII)).strip()
