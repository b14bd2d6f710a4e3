"""Keeping text in a CSV file from being run as a formula."""

import re

# Apostrophes that lead to such a sign are covered too, so that the escape can be undone.
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")


def csv_safe(text: str) -> str:
    """Return a text for a CSV cell, after an apostrophe if a spreadsheet would run it."""
    return f"'{text}" if _FORMULA.match(text) else text


def undo_csv_safe(cell: str) -> str:
    """Return the text that `csv_safe` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
