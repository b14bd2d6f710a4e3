"""The types of a shop's tables and of their rows.

They exist only for type checkers, in `row_types.pyi`. `make stubs` writes that file from `TABLES`.
"""

from typing import Any


class Tables:
    """The base of `Shop`, with an attribute for each table."""


def __getattr__(name: str) -> Any:
    """Let every row type be imported at run time, where it is only an annotation."""
    if name.startswith("_"):
        raise AttributeError(name)
    return Any
