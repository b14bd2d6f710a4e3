"""The largest scenario that is accepted."""

MAX_AIRCRAFT = 5_000
MAX_WAVES = 10_000
MAX_TRADES = 50
MAX_TYPES = 1_000
MAX_TIME = 1_000_000_000  # A start plus a duration must fit the simulator's 32-bit fields.
MAX_CREW = 100_000
MAX_NEEDS = 100_000
MAX_RATE = 1e6  # Failure rates and check factors. Wear takes no rate past it.
MAX_ROWS = {
    "trades": MAX_TRADES,
    "aircraft": MAX_AIRCRAFT,
    "waves": MAX_WAVES,
    "repairs": MAX_AIRCRAFT * MAX_TRADES,
}
MAX_NAME_LENGTH = 255
MAX_TEXT = 1_000  # No more than this is looked at in a name, a key or a cell.
MAX_MISTAKES = 200  # Listed in one message.
