"""The largest file that is read. Each limit bounds the time and memory that a refusal takes."""

from .limits import MAX_AIRCRAFT, MAX_TRADES, MAX_WAVES

MAX_ROWS = {
    "trades": MAX_TRADES,
    "aircraft": MAX_AIRCRAFT,
    "waves": MAX_WAVES,
    "repairs": MAX_AIRCRAFT * MAX_TRADES,
}
MAX_NAME_LENGTH = 255
MAX_TEXT = 1_000  # No more than this is looked at in a name, a key or a cell.
MAX_FILE_BYTES = 50_000_000  # Also what the parts of a workbook that are read may inflate to.
MAX_VALUES = 1_000_000  # In YAML, with its aliases expanded, and in a table.
MAX_JSON_VALUES = 3_000_000
MAX_COLLECTIONS = 300_000  # Lists and mappings in one document.
MAX_KEYS = 2_000  # In one mapping, and columns in one table.
MAX_DEPTH = 32
MAX_MISTAKES = 200  # Listed in one message.
