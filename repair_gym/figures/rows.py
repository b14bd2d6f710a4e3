"""Where each aircraft, and each of its repairs, lies in the middle panel of a timeline."""

from collections.abc import Mapping, Sequence

_MOST_LINES = 150


class Rows:
    """A band for each aircraft, from the top down. A line within it is one unit high.

    With `by_trade`, a band has a line for each of the aircraft's trades, if there is room. One
    aircraft's repairs in one trade run one at a time, so each then shows by itself.
    """

    GAP = 0.4  # Between bands that have several lines.

    def __init__(self, work: Mapping[str, Sequence[str]], *, by_trade: bool) -> None:
        self.by_trade = by_trade and sum(map(len, work.values())) <= _MOST_LINES
        self.bands: dict[str, tuple[float, float]] = {}
        self.lines: dict[tuple[str, str], float] = {}
        top, gap = -0.5, self.GAP * self.by_trade
        for name, trades in work.items():
            own = trades if self.by_trade else ()
            self.lines |= {(name, trade): top + 0.5 + place for place, trade in enumerate(own)}
            self.bands[name] = top, top + max(len(own), 1)
            top = self.bands[name][1] + gap
        self.height = max(top - gap + 0.5, 0)

    def middle(self, aircraft: str) -> float:
        """Return the middle of an aircraft's band."""
        return sum(self.bands[aircraft]) / 2

    def line(self, aircraft: str, trade: str) -> float:
        """Return the middle of the line that shows an aircraft's repairs in a trade."""
        return self.lines[aircraft, trade] if self.by_trade else self.middle(aircraft)
