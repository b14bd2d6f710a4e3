"""Phrases that the parts of a plan share."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..model import Scenario
from ..model.times import format_time


def first_few(texts: Sequence[str], most: int = 5, between: str = ", ") -> str:
    """Return the first of some texts, and the number of the others."""
    return between.join([*texts[:most], *[f"and {len(texts) - most:,} more"] * (len(texts) > most)])


def span_text(scenario: Scenario, start: int, end: int) -> str:
    """Return a span of time, whose end names its day only if that is another."""
    if scenario.now and scenario.at(start).date() == scenario.at(end).date():
        return f"{format_time(scenario, start)} to {scenario.at(end):%H:%M}"
    return f"{format_time(scenario, start)} to {format_time(scenario, end)}"


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, such as ``2 orders``."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def name_of(order: Mapping[str, Any]) -> str:
    """Return what to call a work order, which need not have an ID."""
    return order["id"] or f"{order['aircraft']}'s {order['trade']} work"
