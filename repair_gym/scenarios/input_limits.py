"""The largest file that is read. Each limit bounds the time and memory that a refusal takes."""

MAX_FILE_BYTES = 50_000_000  # Also what the parts of a workbook that are read may inflate to.
MAX_VALUES = 1_000_000  # In YAML, with its aliases expanded, and in a table.
MAX_JSON_VALUES = 3_000_000
MAX_COLLECTIONS = 300_000  # Lists and mappings in one document.
MAX_KEYS = 2_000  # In one mapping, and columns in one table.
MAX_ELEMENTS = 2 * MAX_VALUES  # In the XML that is read of a workbook. A cell is two or three.
MAX_SHEET_ROWS = 400_000  # Or shared texts. Empty rows that only carry a format count too.
MAX_DEPTH = 32
