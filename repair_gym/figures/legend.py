"""How waits, pauses, dates and off-duty time look, and their keys in a legend."""

from collections.abc import Collection
from typing import Any

from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..model import Scenario
from ..simulator.history.waits import (
    BAY,
    CREW,
    EQUIPMENT,
    HELD,
    LINK,
    PARTS,
    PAUSED,
    PIN,
    SHIFT,
    TRADE,
)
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
    LINK: (
        "a linked order",
        {"color": "#332288", "linewidth": 1.1, "linestyle": (0, (5, 1, 1, 1))},
    ),
    EQUIPMENT: ("equipment", {"color": "#117733", "linewidth": 1.8}),
    BAY: ("a bay", {"color": "#cc6677", "linewidth": 2.6, "linestyle": (0, (0.6, 0.6))}),
    PIN: ("a pin", {"color": "#aa4499", "linewidth": 1.4, "linestyle": (0, (2, 1))}),
    HELD: ("held back", {"color": INK, "linewidth": 1.1, "linestyle": (0, (3, 1.5))}),
}
_MARK: dict[str, Any] = {"lw": 0, "markeredgecolor": "white", "markeredgewidth": 0.4, "zorder": 4}
DUE: dict[str, Any] = _MARK | {"color": INK, "marker": "D"}
PINNED: dict[str, Any] = _MARK | {"color": "#aa4499", "marker": "v"}
FORWARD: dict[str, Any] = {"color": INK, "linewidth": 0.7, "marker": "<", "markersize": 4}


def date_keys(scenario: Scenario) -> list[Artist]:
    """Return the legend's keys for due dates and pins, if a scenario has them."""
    keys: list[Artist] = []
    if any(repair.due is not None for repair in scenario.repairs):
        keys.append(Line2D([], [], **DUE, label="due"))
        keys.append(Line2D([], [], **FORWARD, label="brought forward"))
    if any(repair.pin is not None for repair in scenario.repairs):
        keys.append(Line2D([], [], **PINNED, markersize=7, label="pinned"))
    return keys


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
        LINK: any(repair.after for repair in scenario.repairs),
        EQUIPMENT: bool(scenario.equipment),
        BAY: bool(scenario.bays),
        PIN: any(repair.pin is not None for repair in scenario.repairs),
    }
    return {reason for reason, holds in is_possible.items() if holds}


def wait_keys(reasons: Collection[str]) -> list[Artist]:
    """Return the legend's keys for these reasons."""
    keys: list[Artist] = [
        Line2D([], [], **style, label=label, solid_capstyle="butt")
        for reason, (label, style) in WAIT_LINES.items()
        if reason in reasons
    ]
    if any(reason in WAIT_LINES and reason != HELD for reason in reasons):
        keys.insert(0, Patch(visible=False, label="waiting for:"))
    if PAUSED in reasons:
        keys.append(Patch(color=TYPE_COLOURS[0], alpha=PALE, linewidth=0, label="paused"))
    return keys
