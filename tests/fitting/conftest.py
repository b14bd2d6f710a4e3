"""A small depot, and logs of it that are written by hand."""

import pytest

from repair_gym.fitting import fit, programme
from repair_gym.scenarios import Scenario


@pytest.fixture
def depot():
    return Scenario(
        now="2027-03-01 06:00",
        trades=[
            {"name": "body", "capacity": 4, "min_duration": 1, "max_duration": 3},
            {"name": "engine", "capacity": 3},
        ],
        aircraft=[
            {"name": name, "type": kind, "failure_rate": 0.25, "flights_per_day": 2}
            for name, kind in [("007", "bus"), ("B2", "bus"), ("T1", "tram")]
        ],
        waves=[{"start": 1, "end": 3, "needs": {"bus": 1, "tram": 1}}],
    )


@pytest.fixture
def brief(monkeypatch):
    """Simulate only a few waves, where a test is not about the simulation."""
    monkeypatch.setattr(programme, "_MOST_WAVES", 5)


@pytest.fixture
def fitted(depot, brief, tmp_path):
    """Fit the depot, or another shop, to a log that is given as text."""

    def run(text, scenario=depot, encoding="utf-8", **options):
        (tmp_path / "log.csv").write_bytes(text.encode(encoding))
        return fit(tmp_path / "log.csv", scenario, **options)

    return run
