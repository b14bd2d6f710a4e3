"""Plain text for the terminal. Names from users' files are never read as markup or as controls."""

from collections.abc import Sequence

from rich.cells import cell_len

# These do not print by themselves, but are part of ordinary names: wide and no-break spaces, and
# the joiners of Persian, Indic scripts and emoji.
_PART_OF_NAMES = "\u00a0\u202f\u3000\u200c\u200d"


def printable(text: str) -> str:
    """Return text with all spelt out that a terminal would obey or could not print."""
    return "".join(
        letter if letter.isprintable() or letter in _PART_OF_NAMES else ascii(letter)[1:-1]
        for letter in text
    )


def format_table(header: Sequence[str], rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Return aligned columns, which are never cut or wrapped. The first `left` are flush left."""
    lines = [[printable(str(cell)) for cell in line] for line in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(cell: str, column: int) -> str:
        padding = " " * (widths[column] - cell_len(cell))
        return cell + padding if column < left else padding + cell

    return "\n".join("  ".join(map(padded, line, range(len(line)))).rstrip() for line in lines)
