"""A fit to the log of a simulated shop finds that shop's parameters, and then fails as often."""

import csv
from collections import Counter

import gymnasium
import numpy as np
import pytest

from repair_gym import make_agent
from repair_gym.fitting import fit
from repair_gym.scenarios import Scenario

DAYS = 500
RATES = np.linspace(0.03, 0.2, 12)
TRADES = [
    {"name": "body", "capacity": 12, "probability": 0.3, "min_crew": 2, "max_crew": 4}
    | {"median_duration": "8 h", "mean_duration": "12 h", "duration_spread": 0.4},
    {"name": "engine", "capacity": 8, "probability": 0.6, "min_crew": 1, "max_crew": 2}
    | {"min_duration": "2 h", "max_duration": "20 h"},
]


def shop(days, **changed):
    content = {
        "now": "2027-01-01",
        "trades": TRADES,
        "aircraft": [
            {"name": f"A{n}", "type": "jet", "failure_rate": rate} for n, rate in enumerate(RATES)
        ],
        "waves": [
            {"start": start, "end": start + 2, "needs": {"jet": 9}}
            for day in range(days)
            for start in (24 * day + 8, 24 * day + 14)
        ],
        "checks": {"wear_percent": 0, "parked": False},
    }
    return Scenario(**content | changed)


def played(scenario, seed):
    env = gymnasium.make("RepairShop-v0", scenario=scenario, keep_history=True).unwrapped
    agent, (observation, _), is_over = make_agent("fifo"), env.reset(seed=seed), False
    while not is_over:
        observation, _, is_over, _, _ = env.step(agent.act(observation))
    return env.history


def failures(history):
    return len({(repair.aircraft, repair.arrived) for repair in history.repairs})


@pytest.fixture(scope="module")
def history():
    return played(shop(DAYS), seed=1)


@pytest.fixture(scope="module")
def log(history, tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log.csv"
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "aircraft", "opened", "trade", "duration", "estimate", "crew"])
        for number, r in enumerate(history.repairs):
            lengths = [m / 60 if m else "" for m in (r.actual, r.duration)]
            opened = history.scenario.at(r.arrived)
            writer.writerow([number, r.aircraft, opened, r.trade, *lengths, r.crew])
    return path


def guess(flights=None):
    """A week of the shop, with the default checks, and wrong figures for all that a log tells."""
    aircraft = [
        {"name": f"A{n}", "type": "jet", "failure_rate": 0.5}
        | {"flights_per_day": flights and flights[f"A{n}"] / DAYS}
        for n in range(len(RATES))
    ]
    trades = [{key: trade[key] for key in ("name", "capacity")} for trade in TRADES]
    return shop(7, aircraft=aircraft, trades=trades, checks={})


@pytest.fixture(scope="module", params=["table", "option", "waves"])
def result(request, log, history):
    """A fit for each source of the flights."""
    flights = Counter(name for wave in history.waves for name in wave.flown)
    average = flights.total() / len(RATES) / DAYS if request.param == "option" else None
    return fit(log, guess(flights if request.param == "table" else None), flights_per_day=average)


def test_the_rates_are_found(result):
    found = np.array([plane.failure_rate for plane in result.scenario.aircraft])
    assert found.mean() == pytest.approx(RATES.mean(), rel=0.04)
    assert found == pytest.approx(RATES, rel=0.2)
    # Had the flights been shared equally, the worst aircraft would come out 20% too good.
    assert found[-3:].mean() == pytest.approx(RATES[-3:].mean(), rel=0.1)


def test_the_fitted_shop_fails_as_often_as_the_logged_one(result, history):
    again = played(result.scenario.model_copy(update={"waves": history.scenario.waves}), seed=2)
    assert result.log["failures"] == failures(history)
    assert failures(again) == pytest.approx(failures(history), rel=0.05)
    row, fleet = result.types[0], result.check["groups"][0]
    assert row["simulated_per_100_flights"] == pytest.approx(row["per_100_flights"], rel=0.05)
    assert fleet["low"] <= fleet["seen"] <= fleet["high"] < 1.15 * fleet["seen"]


def test_the_trades_are_found(result):
    body, engine = result.scenario.trades
    assert (body.probability, engine.probability) == pytest.approx((0.3, 0.6), abs=0.04)
    assert (body.median_duration, body.mean_duration) == pytest.approx((480, 720), rel=0.1)
    assert (body.duration_spread, engine.duration_spread) == pytest.approx((0.4, 0), abs=0.02)
    assert (engine.min_duration, engine.max_duration) == pytest.approx((120, 1200), abs=5)
    assert engine.median_duration is None
    assert [(t.min_crew, t.max_crew) for t in (body, engine)] == [(2, 4), (1, 2)]
    assert result.remarks == []
