"""How waits, pauses and off-duty time look, and their keys in a legend."""

from collections.abc import Collection
from typing import Any

from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..model import Scenario
from ..simulator.waits import CREW, HELD, PARTS, PAUSED, SHIFT, TRADE
from .style import INK, MUTED, TYPE_COLOURS

PALE = 0.25  # The opacity of a paused repair.
OFF_DUTY: dict[str, Any] = {
    "facecolor": "#ffffffb0",
    "edgecolor": "#c3c9cf",
    "hatch": "/////",
    "linewidth": 0,
}
OFF_DUTY_KEY = Patch(**OFF_DUTY, label="off duty")
# They differ in width and dashes too, for a print without colour.
WAIT_LINES: dict[str, tuple[str, dict[str, Any]]] = {
    CREW: ("crew", {"color": MUTED, "linewidth": 1.1}),
    SHIFT: ("a shift", {"color": MUTED, "linewidth": 1.1, "linestyle": (0, (1, 1.6))}),
    PARTS: ("parts", {"color": "#882255", "linewidth": 2.6}),
    TRADE: ("another trade", {"color": "#999933", "linewidth": 2.2, "linestyle": (0, (2, 0.8))}),
    HELD: ("held back", {"color": INK, "linewidth": 1.1, "linestyle": (0, (3, 1.5))}),
}


def possible_waits(scenario: Scenario) -> set[str]:
    """Return the reasons for a wait that a scenario's episodes may show."""
    has_parts = any(trade.parts_probability for trade in scenario.trades) or any(
        repair.not_before for repair in scenario.repairs
    )
    is_possible = {
        **dict.fromkeys((CREW, HELD), True),
        **dict.fromkeys((SHIFT, PAUSED), bool(scenario.shifts)),
        PARTS: has_parts,
        TRADE: any(trade.after for trade in scenario.trades),
    }
    return {reason for reason, holds in is_possible.items() if holds}


def wait_keys(reasons: Collection[str]) -> list[Artist]:
    """Return the legend's keys for these reasons."""
    keys: list[Artist] = [
        Line2D([], [], **style, label=label, solid_capstyle="butt")
        for reason, (label, style) in WAIT_LINES.items()
        if reason in reasons
    ]
    if len(keys) > (HELD in reasons):
        keys.insert(0, Patch(visible=False, label="waiting for:"))
    if PAUSED in reasons:
        keys.append(Patch(color=TYPE_COLOURS[0], alpha=PALE, linewidth=0, label="paused"))
    return keys
