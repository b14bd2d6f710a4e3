"""The largest scenario that is accepted."""

NEWEST_FORMAT = 4
MAX_AIRCRAFT = 5_000
MAX_WAVES = 10_000
MAX_TRADES = 50
MAX_TYPES = 1_000
MAX_SHIFTS = 2_000
MAX_SHIFTS_IN_PATTERN = 100_000  # Worked by one trade before all its periods come round together.
MAX_REPAIRS = MAX_AIRCRAFT * MAX_TRADES
# A scenario's repairs, and one for each aircraft and trade that a failure can bring.
MAX_ORDERS = MAX_REPAIRS + MAX_AIRCRAFT * MAX_TRADES
MAX_EQUIPMENT = 60  # Kinds.
MAX_LINKS = 1_000_000  # Pairs of repairs.
MAX_LINKS_OF_ONE = 10_000  # IDs in one repair's `after`.
MAX_TIME = 1_000_000_000  # A start plus a duration must fit the simulator's 32-bit fields.
MAX_CREW = 100_000
MAX_NEEDS = 100_000
MAX_RATE = 1e6  # Failure rates and check factors. Wear takes no rate past it.
MAX_SPREAD = 5  # At this duration_spread, one repair in six takes 148 times its estimate.
MAX_ROWS = {
    "trades": MAX_TRADES,
    "aircraft": MAX_AIRCRAFT,
    "waves": MAX_WAVES,
    "repairs": MAX_REPAIRS,
    "shifts": MAX_SHIFTS,
    "equipment": MAX_EQUIPMENT,
}
MAX_NAME_LENGTH = 255
MAX_TEXT = 1_000  # No more than this is looked at in a name, a key or a cell.
MAX_NOTES = 10_000
MAX_LIST_TEXT = 20_000  # A list of names that is written as one text.
MAX_MISTAKES = 200  # Listed in one message.
