"""Mistyped rows, jobs that are still open, and aircraft that joined late."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from repair_gym.fitting.failures import Failure
from repair_gym.fitting.fleet import FittedFleet, Fleet
from repair_gym.fitting.holdout import hold_out_check
from repair_gym.fitting.period import Period
from repair_gym.fitting.trades import kaplan_meier
from repair_gym.fitting.work import find_outliers
from repair_gym.scenarios import Scenario

START, HOUR = datetime(2026, 1, 1, 9), timedelta(hours=1)


def fleet(size=6, **last):
    planes = [{"name": f"A{n}", "type": "jet", "failure_rate": 0.1} for n in range(size)]
    planes = [plane | {"flights_per_day": 1} for plane in planes]
    return Scenario(
        now="2027-03-01 06:00",
        trades=[{"name": "mech", "capacity": 30, "min_crew": 1, "max_crew": 3}],
        aircraft=[*planes[:-1], planes[-1] | last],
        waves=[{"start": 1, "end": 3, "needs": {"jet": 1}}],
    )


def text(rows):
    return "\n".join([",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)])


def jobs(hours, every=72):
    starts = [START + n * every * HOUR for n in range(len(hours))]
    return [
        {"aircraft": f"A{n % 6}", "opened": at, "closed": at + round(60 * h) * HOUR / 60}
        for n, (at, h) in enumerate(zip(starts, hours, strict=True))
    ]


def mean_hours(result):
    trade = result.scenario.trades[0]
    return (trade.mean_duration or (trade.min_duration + trade.max_duration) / 2) / 60


@pytest.mark.parametrize("count", [6, 120])
@pytest.mark.parametrize("index", [1, -1])
@pytest.mark.parametrize("days", [30, 365 * 73])
def test_a_job_that_closes_far_too_late_is_named_and_moves_nothing(fitted, count, index, days):
    rows = jobs([3, 4, 5] * (count // 3))
    rows[index]["closed"] += timedelta(days)
    result = fitted(text(rows), fleet())
    assert mean_hours(result) == pytest.approx(4, rel=0.06)
    assert all(named == [index % count + 2] for named in result.ignored.values())
    assert result.ignored


def figures(result):
    trade, rates = result.scenario.trades[0], [a.failure_rate for a in result.scenario.aircraft]
    crew = (trade.min_crew + trade.max_crew) / 2
    return [*rates, mean_hours(result), trade.median_duration, 1 + trade.duration_spread, crew]


@settings(
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.sampled_from(["closed", "duration", "labour"]),
    st.sampled_from([0, 70, 149]),
    st.sampled_from(["opened", "length", "estimate", "crew"]),
    st.sampled_from([-3650, -80, -20, -0.01, 0, 1e-6, 0.1, 7, 30, 80, 400, 25_000]),
)
@example("closed", 149, "opened", 80)
@example("closed", 70, "length", 0)
def test_no_single_row_of_a_long_log_moves_an_estimate_far(fitted, kind, index, key, value):
    random = np.random.default_rng(0)
    hours = random.lognormal(1.4, 0.7, 150).round(2)
    rows = jobs(hours, every=57)
    for n, (row, own) in enumerate(zip(rows, hours, strict=True)):
        row |= {"estimate": round(own * random.lognormal(0, 0.3), 2), "crew": 1 + n % 3}
        if kind != "closed":
            del row["closed"]
            row[kind] = round(own * (row["crew"] if kind == "labour" else 1), 2)
    expected, key = figures(fitted(text(rows), fleet())), kind if key == "length" else key
    if key in ("opened", "closed"):
        rows[index][key] = rows[index][key] + timedelta(value) if value else ""
    else:
        rows[index][key] = value
    assert figures(fitted(text(rows), fleet())) == pytest.approx(expected, rel=0.2)


@pytest.mark.parametrize("count", [6, 30, 300])
def test_honest_durations_are_seldom_taken_for_outliers(count):
    samples = np.random.default_rng(count).lognormal(0, 0.7, (500, count))
    assert sum(bool(find_outliers(sample)) for sample in samples) <= 10


def test_kaplan_meier_shares_an_open_jobs_weight_among_the_longer_ones():
    sample, weights = kaplan_meier(np.array([1.0, 3, 5]), np.array([2.0, 6]))
    assert (sample.tolist(), weights) == ([1, 3, 5, 6], pytest.approx([1, 4 / 3, 4 / 3, 4 / 3]))


def test_open_jobs_count_as_lasting_at_least_so_long(fitted):
    hours = np.random.default_rng(1).choice([20, 400], 600, p=[0.75, 0.25])
    rows = jobs(hours, every=2)
    rows = [row | {"closed": ""} if row["closed"] > rows[-1]["opened"] else row for row in rows]
    ended = hours[[bool(row["closed"]) for row in rows]]
    result = fitted(text(rows), fleet())
    assert ended.mean() < 0.87 * hours.mean()
    assert mean_hours(result) == pytest.approx(hours.mean(), rel=0.03)
    assert "Jobs that are still open" in str(result)


def test_jobs_that_nobody_closed_are_not_taken_to_last_for_months(fitted):
    rows = [row if n % 8 else row | {"closed": ""} for n, row in enumerate(jobs([3, 4, 5] * 40))]
    result = fitted(text(rows), fleet())
    assert mean_hours(result) == pytest.approx(4, rel=0.02)
    assert len(result.ignored["closed was probably never filled in"]) == 15


@pytest.mark.parametrize(
    ("header", "cells", "hours"),
    [("Labour hours,crew", "12,4", 3), ("man-hours", "12", 6), ("Labor (min),crew", "90,1", 1.5)],
)
def test_labour_gives_a_duration_through_the_crew(fitted, header, cells, hours):
    rows = [f"A1,2026-01-0{day},{cells}" for day in range(1, 7)]
    result = fitted("\n".join([f"aircraft,opened,{header}", *rows]), fleet(), unit="days")
    assert mean_hours(result) == hours
    assert "labour divided by its crew" in str(result)


def test_an_aircraft_that_joined_late_is_remarked_on_until_its_date_is_given(fitted):
    rows = [row for n, row in enumerate(jobs([4] * 360, every=24)) if n % 6 < 5 or n > 300]
    assert any(
        "'A5' from 2026-01-01 to 2026-11-02" in r for r in fitted(text(rows), fleet()).remarks
    )
    result = fitted(text(rows), fleet(in_service="2026-10-28"))
    assert [row["flights"] for row in result.aircraft] == [360] * 5 + [60]
    assert [row["per_100_flights"] for row in result.aircraft] == pytest.approx([100 / 6] * 6, 0.01)
    assert "in_service" not in str(result)
    too_late = fitted(text(rows), fleet(in_service="2027-01-01"))
    assert len(too_late.skipped["before its aircraft was in service"]) == 10
    assert too_late.aircraft[5]["per_100_flights"] == pytest.approx(100 / 6, 0.02)


@pytest.mark.parametrize(("mean", "variation"), [(3, 0.5), (30, 0.05), (30, 0.8)])
def test_the_hold_out_checks_interval_holds_95_of_100_outcomes(mean, variation):
    random, shop, held = np.random.default_rng(0), fleet(20, in_service="2026-06-01"), []
    period, flying = Period(date(2026, 1, 1), date(2026, 12, 26)), Fleet(shop, None, 1440)
    found = FittedFleet(shop, np.ones(20, bool), np.ones(20), None, [])
    for _ in range(400):
        rates = random.gamma(variation**-2, variation**2, 20) * mean / 360
        failures = [
            failure
            for part in period.split()
            for index, count in enumerate(random.poisson(rates * part.days_in_service(shop)))
            for failure in [Failure(index, datetime.combine(part.last, START.time()))] * count
        ]
        groups = hold_out_check(failures, period, flying, found)["groups"]
        held.append([row["low"] <= row["seen"] <= row["high"] for row in groups])
    # Ranges of whole numbers hold a little more than they promise.
    assert np.mean(held, axis=0) == pytest.approx([0.96, 0.96], abs=0.03)
