import pytest

from repair_gym import Scenario

DEFAULT_CHECKS = {"pre_flight_factor": 1, "post_flight_factor": 3, "wear_percent": 5}


@pytest.fixture(scope="session")
def shop():
    """Return a maker of small shops. Repairs are (aircraft, trade, duration, crew[, started])."""

    def make(rates, waves, repairs=(), trades=None, **more):
        future = {"min_duration": 50, "max_duration": 50}
        keys = "aircraft", "trade", "duration", "crew", "started"
        return Scenario(
            trades=[
                dict(name=name, capacity=capacity, **future)
                for name, capacity in (trades or {"hull": 2}).items()
            ],
            aircraft=[
                {"name": name, "type": "jet", "failure_rate": r} for name, r in rates.items()
            ],
            waves=[{"start": start, "end": start + 1, "needs": {"jet": n}} for start, n in waves],
            repairs=[dict(zip(keys, repair, strict=False)) for repair in repairs],
            **{"checks": DEFAULT_CHECKS} | more,
        )

    return make


@pytest.fixture(scope="session")
def dated():
    """Friday 5 March at noon. Nothing fails, and hull works from 08:00 to 16:00 on weekdays.

    A's first order pauses over the weekend, and its wiring comes after both of its hull orders.
    """
    future = {"min_duration": 1, "max_duration": 2, "max_crew": 1}
    work = [
        ("=1+1", "A", "hull", 6, None, "<script>alert(1)</script> & $x^$"),
        ("007", "A", "hull", 1, None, "@SUM(A1)"),
        ("W-3", "A", "wiring", 2, None, None),
        ("W-4", "B", "wiring", 3, "2027-03-05 22:00", None),
    ]
    keys = "id", "aircraft", "trade", "duration", "not_before", "description"
    return Scenario(
        name="<b>line</b>",
        now="2027-03-05 12:00",
        trades=[
            {"name": "hull", "capacity": 1, **future},
            {"name": "wiring", "capacity": 1, "after": ["hull"], **future},
        ],
        shifts=[{"trade": "hull", "days": "Mon-Fri", "start": "08:00", "end": "16:00"}],
        aircraft=[
            {"name": "A", "type": "jet", "failure_rate": 0},
            {"name": "B", "type": "prop", "failure_rate": 0},
        ],
        waves=[
            {"start": f"2027-03-0{day} 09:00", "end": "10:00", "needs": {"jet": 1, "prop": 1}}
            for day in (8, 9)
        ],
        repairs=[dict(zip(keys, order, strict=True), crew=1) for order in work],
    )
