"""The text that a spreadsheet shows for a number, such as 1.10 or WO-007.

Only names and IDs need it, so only the formats that label things are understood: digits, a
decimal point, and fixed text among them. The decimal mark is always a point, and thousands are not
set off, because both depend on the computer that opens the workbook.
"""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|.', re.IGNORECASE)
_DIGITS = ("0", "#", "?")  # Only 0 stands for a zero where the number has no digit.
_PRINTED_AS_TYPED = set("$€£-+():!^&'~{}<>= ")


class _Format(NamedTuple):
    """A format's tokens before and after its decimal point. Fixed text is in double quotes."""

    whole: tuple[str, ...]
    fraction: tuple[str, ...]


def shown_text(number: float, code: str) -> str | None:
    """Return a number as a format shows it, or None if that is not understood or hides digits.

    A text with hidden digits is of no use, since it would give two numbers the same name.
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
    """Put digits in their places, from the point outwards. The last place takes all the rest."""
    places = [index for index, token in enumerate(tokens) if token in _DIGITS]
    texts = ["0" if token == "0" else token[1:-1] for token in tokens]
    for index, digit in zip(places, digits, strict=False):
        texts[index] = digit
    if len(digits) > len(places):
        texts[places[-1]] = digits[len(places) - 1 :][::-1]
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
