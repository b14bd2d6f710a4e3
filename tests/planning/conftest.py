import pytest

from repair_gym import Scenario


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
            **more,
        )

    return make
