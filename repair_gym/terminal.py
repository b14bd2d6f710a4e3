"""Plain text for the terminal. Names from users' files are never read as markup or as controls."""

import codecs
import sys
import unicodedata
from collections.abc import Sequence
from functools import cache

from rich.cells import cell_len

# These do not print by themselves, but are part of ordinary names: wide and no-break spaces, and
# the joiners of Persian, Indic scripts and emoji.
_PART_OF_NAMES = "\u00a0\u202f\u3000\u200c\u200d"

# The error handler for a stream whose encoding lacks some characters, such as Windows' cp437.
PLAIN_SUBSTITUTES = "repair_gym.plain_substitutes"
_SUBSTITUTES = {
    **dict.fromkeys("–—−", "-"),
    **dict.fromkeys("‘’‚‛", "'"),
    **dict.fromkeys("“”„", '"'),
    **{"×": "x", "÷": "/", "±": "+/-", "≤": "<=", "≥": ">=", "→": "->", "·": "."},
    **{"µ": "u", "ρ": "rho", "ω": "omega"},
}


def _substitute(error: UnicodeError) -> tuple[str, int]:
    """Replace a character with plain ones. One that has none is escaped, so names stay distinct."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    # Decomposing turns an ellipsis into dots, and parts a letter from its accents.
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    plain = _SUBSTITUTES.get(character, bare)
    return plain if plain.isascii() else ascii(character)[1:-1], error.start + 1


codecs.register_error(PLAIN_SUBSTITUTES, _substitute)


def printable(text: str) -> str:
    """Return text with all spelt out that a terminal would obey or could not print."""
    return "".join(
        letter if letter.isprintable() or letter in _PART_OF_NAMES else ascii(letter)[1:-1]
        for letter in text
    )


def _as_printed(text: str) -> str:
    """Return text as standard output will show it, since a substitute may have another width."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return printable(text).encode(encoding, PLAIN_SUBSTITUTES).decode(encoding)


def format_table(header: Sequence[str], rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Return aligned columns, which are never cut or wrapped. The first `left` are flush left."""
    lines = [[_as_printed(str(cell)) for cell in line] for line in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(cell: str, column: int) -> str:
        padding = " " * (widths[column] - cell_len(cell))
        return cell + padding if column < left else padding + cell

    return "\n".join("  ".join(map(padded, line, range(len(line)))).rstrip() for line in lines)


@cache
def say_once(message: str) -> None:
    """Print a message on standard error, unless this process has printed it already."""
    print(message, file=sys.stderr)
