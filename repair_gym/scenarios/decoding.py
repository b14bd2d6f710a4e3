"""From a file's bytes to its text, however an editor or a spreadsheet saved it."""

import codecs
import locale
import re
from pathlib import Path

from ..errors import InputError
from ..model.errors import warn
from .input_limits import MAX_FILE_BYTES

_MARKS = {  # UTF-32's begins with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
# Western text has an accent here and there. Other scripts are runs of high bytes, or use these.
_NOT_WESTERN = re.compile(rb"[\xa1-\xaa\xac-\xba\xbc-\xff]{3}|[\x81-\x83\x88\x8d\x8f\x90\x98\x9d]")
_REMEDY = 'Save the file as UTF-8 (in Excel: "CSV UTF-8").'


def read_bytes(path: Path) -> bytes:
    """Return a file's content, if it is within the limit."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            content = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: Cannot be read: {error.strerror}. Check the path.") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: Is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    return content


def read_text(path: Path) -> str:
    """Return a file's text, with plain line ends."""
    content = read_bytes(path)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: Is a workbook or an archive, not text. Check its extension.")
    marked = _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        location = f"{path}, line {line}"
        if marked:
            raise InputError(f"{location}: Is not valid {marked.upper()}. {_REMEDY}") from None
        text = _decode_code_page(content, location, error.start)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    head = content[:200]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None


def _decode_code_page(content: bytes, location: str, first: int) -> str:
    """Decode with this computer's Windows code page if it has one, else with the Western one."""
    local = locale.getencoding().lower()
    page = local if re.fullmatch(r"cp(874|9\d\d|125\d)", local) else "cp1252"
    unknown = InputError(
        f"{location}: Is not UTF-8, and its encoding (a Windows code page, or a mix) is ambiguous. "
        + _REMEDY
    )
    if page == "cp1252" and (_NOT_WESTERN.search(content) or _UTF8_LETTER.search(content)):
        raise unknown
    try:
        text = content.decode(page)
    except UnicodeDecodeError:
        raise unknown from None
    before = content[:first].rpartition(b"\n")[2][-15:]
    sample = (before + content[first : first + 15]).decode(page, "ignore").splitlines()[0]
    warn(location, f"Is not UTF-8, so it was read as {page}: {sample!r}. Is that wrong? {_REMEDY}")
    return text
