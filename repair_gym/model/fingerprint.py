"""A hash of a scenario's facts."""

import hashlib
import json
from typing import Any

from .entities import Trade


def fingerprint(scenario: Any) -> str:
    """Return a hash of everything but the name."""
    # Stored results depend on this layout. It is spelt out so that no new field can alter it.
    checks = scenario.checks
    facts = [
        [(t.name, t.capacity, t.probability.hex(), *_ranges(t)) for t in scenario.trades],
        [(a.name, a.type, a.failure_rate.hex(), a.lands_at) for a in scenario.aircraft],
        [(w.start, w.end, sorted(w.needs.items())) for w in scenario.waves],
        sorted((r.aircraft, r.trade, r.duration, r.crew, r.started) for r in scenario.repairs),
        checks.pre_flight_factor.hex(),
        checks.post_flight_factor.hex(),
        checks.wear_percent.hex(),
    ]
    return hashlib.sha256(json.dumps(facts).encode("ascii")).hexdigest()[:16]


def _ranges(trade: Trade) -> tuple[int, ...]:
    return trade.min_duration, trade.max_duration, trade.min_crew, trade.max_crew
