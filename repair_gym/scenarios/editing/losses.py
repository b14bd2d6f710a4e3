"""What a copy of a user's file has lost, found by comparing it with the original."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from ..decoding import read_bytes, read_text

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp1252")
_PLAIN_PART = re.compile(
    r"(\[content|_rels|docprops|xl/(_rels|calc|comments|printer|shared|styles|tables|theme|work))"
    r"|.*(\.vml|/)$",
    re.IGNORECASE,
)
_CELL_PART = re.compile(r"xl/(worksheets/[^/]*|sharedstrings|comments.*)\.xml$", re.IGNORECASE)
_EXTENSIONS = re.compile(rb"<((?:\w+:)?extLst)\b.*?</\1>", re.DOTALL)
_TAG = re.compile(rb"<(?:\w+:)?(\w+)")
_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*<(?:\w+:)?v>[^<]")
# Elements that say how cells are stored, or only the defaults of fonts, printing and warnings.
_UNNOTICED = re.compile(
    r"sst|si|is|[tvrbi]|rPr|rFont|sz|color|family|charset|scheme|phoneticPr|ignoredErrors?|cols"
    r"|headerFooter|odd(Header|Footer)|printOptions|pageSetup|mergeCells|(row|col)Breaks|selection"
)
_NAMES = {
    "f": "formulas, whose results stand in their place",
    "strike": "struck-out text",
    "Data Validation": "drop-downs from another sheet",
    "Sparkline Group": "sparklines",
    "Conditional Formatting": "some conditional formatting",
    "Unknown": "features of newer spreadsheet programs",
}


class Copy(NamedTuple):
    """Files by their names in a folder, or one named "". Each loss is a few words for the user."""

    files: dict[str, bytes]
    losses: list[str]


def text_copy(path: Path, text: str, name: str = "") -> Copy:
    """Return a file's new text with the encoding, byte-order mark and line ends that it had."""
    old = read_text(path)
    content = read_bytes(path)
    for encoding in _ENCODINGS:
        for end in ("\n", "\r\n", "\r"):
            for mark in ("", "\ufeff"):
                if (mark + old.replace("\n", end)).encode(encoding, "replace") == content:
                    return Copy({name: (mark + text.replace("\n", end)).encode(encoding)}, [])
    loss = f"the encoding or the mixed line ends of {path.name}"
    return Copy({name: text.encode("utf-8-sig" if name else "utf-8")}, [loss])


def workbook_losses(path: Path, content: bytes, warned: Iterable[str]) -> list[str]:
    """Return what a workbook has that its copy lacks. `warned` are openpyxl's warnings on it."""
    with ZipFile(path) as original, ZipFile(io.BytesIO(content)) as copy:
        before, after = _cells_xml(original), _cells_xml(copy)
        is_plain = all(map(_PLAIN_PART.match, original.namelist()))
    gone = {tag.decode() for tag in set(_TAG.findall(before)) - set(_TAG.findall(after))}
    tags = sorted(tag for tag in gone if not _UNNOTICED.fullmatch(tag))
    losses = [_NAMES.get(tag, f"what it stores as <{tag}>") for tag in tags]
    for warning in warned:
        if "default style" not in warning:
            losses.append(_NAMES.get(warning.partition(" extension is not")[0], f"({warning})"))
    if "f" not in gone and _RESULT.search(before):
        losses.append("the saved results of formulas, until a spreadsheet program saves it again")
    if not is_plain:
        losses.append("perhaps drawings, controls or attached data")
    return list(dict.fromkeys(losses))


def _cells_xml(archive: ZipFile) -> bytes:
    parts = filter(_CELL_PART.match, archive.namelist())
    return b"".join(_EXTENSIONS.sub(b"", archive.read(part)) for part in parts)
