"""One suite over all methods."""

import math
import random

import pytest
from shops import ANSWERS, CASES
from static_reference import (
    all_due_dates,
    check_result,
    feasible_due_dates,
    most_flights,
    one_trade_shop,
    tiny_optimum,
    tiny_scenario,
)

from repair_gym import InputError, Scenario, load_scenario, paper_dynamic, paper_static
from repair_gym.baselines import METHODS, check_schedule, solve
from repair_gym.baselines.benders import symmetry_cuts
from repair_gym.baselines.methods import RULES, SOLVERS
from repair_gym.baselines.models.assignment import Assignment

OPTIMA = {
    name: known["static_optimum"] for name, known in ANSWERS.items() if "relaxed" not in known
}
SEEDS = range(30)


@pytest.fixture(scope="module")
def harder_seeds():
    """Most tiny problems are easy. These are the ones where the dispatch rule is not optimal."""
    return [
        n for n in range(200) if solve(tiny_scenario(n), "dispatch").objective < tiny_optimum(n)
    ]


def test_the_tiny_problems_have_every_special_case(harder_seeds):
    shops = [tiny_scenario(seed) for seed in SEEDS]
    assert any(not shop.repairs for shop in shops)
    assert any(repair.started for shop in shops for repair in shop.repairs)
    assert any(plane.lands_at for shop in shops for plane in shop.aircraft)
    assert any(s.waves[0].end > s.waves[1].start for s in shops if len(s.waves) > 1)
    assert any(shop.waves[0].start == 0 for shop in shops)
    assert any(set(s.types) > {kind for w in s.waves for kind in w.needs} for s in shops)
    assert len(harder_seeds) >= 10


@pytest.mark.parametrize("method", SOLVERS)
def test_solvers_agree_with_brute_force(method, harder_seeds):
    for seed in range(200) if method in ("lbbd", "cp") else {*SEEDS, *harder_seeds}:
        scenario = tiny_scenario(seed)
        result = solve(scenario, method, left_shift=seed % 3 > 0)
        check_result(scenario, result)
        optimum = tiny_optimum(seed)
        assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_earns_the_most_that_its_schedule_allows(rule):
    for seed in SEEDS:
        scenario = tiny_scenario(seed)
        result = solve(scenario, rule)
        check_result(scenario, result)
        assert (result.status, result.bound) == ("feasible", None)
        assert result.objective == most_flights(scenario, result.due_dates) <= tiny_optimum(seed)
        papers = check_schedule(scenario, result.schedule, postpone=False)
        assert papers.objective == most_flights(scenario, papers.due_dates)
        assert result.objective == max(
            most_flights(scenario, due)
            for due in all_due_dates(scenario)
            if all(
                wave is None or (first is not None and wave >= first)
                for wave, first in zip(due.values(), papers.due_dates.values(), strict=True)
            )
        )
        for name, due in papers.due_dates.items():
            end = max(entry["end"] for entry in result.schedule if entry["aircraft"] == name)
            in_time = (index for index, wave in enumerate(scenario.waves) if wave.start >= end)
            assert due == next(in_time, None)


@pytest.mark.parametrize("method", METHODS)
def test_the_known_optima_lie_between_objective_and_bound(method):
    must_finish = method in ("lbbd", "cp")
    for name, optimum in OPTIMA.items():
        scenario = load_scenario(CASES / f"{name}.json")
        result = solve(scenario, method, budget=None if must_finish else 0.04)
        assert result.status == "optimal" or not must_finish
        assert result.bound is None or result.bound >= optimum
        if result.status == "unknown":
            assert (result.objective, result.schedule) == (None, None)
        else:
            check_result(scenario, result)
            assert result.objective <= optimum
            assert (result.status == "optimal") == (result.objective == result.bound)


@pytest.mark.parametrize("method", SOLVERS)
def test_every_solver_proves_the_smaller_cases(method):
    for name in ("static-10-3-3-1", "underway-10-1", "overlap-15-4"):
        result = solve(CASES / f"{name}.json", method)
        assert (result.status, result.objective) == ("optimal", OPTIMA[name])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("shortfall", "flights"), [(0.9e-6, 1), (1.1e-6, 0)])
def test_the_tolerance_on_expected_aircraft_is_the_same_for_all(method, shortfall, flights):
    # The mean rate of the two aircraft leaves E just short of 1 once the job is done.
    rate = -2 * math.log((1 - shortfall) / 2)
    scenario = one_trade_shop(1, [("x", 1, 1)], [(1, 2, {"x": 1})], [("x", rate)])
    assert solve(scenario, method).objective == flights


@pytest.mark.parametrize("method", METHODS)
def test_it_can_pay_to_hold_an_aircraft_back_for_a_longer_wave(method):
    scenario = one_trade_shop(
        1,
        [],
        [(1, 20, {"x": 1}), (2, 3, {"x": 1}), (4, 5, {"x": 1}), (6, 7, {"x": 1})],
        [("x", 0)],
    )
    # The first wave would keep the only aircraft from the other three.
    assert [wave["x"] for wave in solve(scenario, method).flights] == [0, 1, 1, 1]


@pytest.mark.parametrize("method", SOLVERS)
@pytest.mark.parametrize("rates", [(1e-7, 8), (1e-8, 10), (3e-7, 6), (1e-9, 1e6)])
def test_rates_near_certainty_give_no_false_proof(method, rates):
    # Two aircraft of type x almost never fail, and those of type y almost always do.
    needs = [{"x": 3, "y": 4}, {"x": 1, "y": 3}, {"x": 2, "y": 3}, {"x": 4, "y": 2}]
    waves = [(start, start + 1, each) for start, each in zip((6, 11, 19, 23), needs, strict=True)]
    others = [("x", rates[0]), ("x", 0), ("y", rates[1])]
    scenario = one_trade_shop(5, [("y", 3, 1)], waves, others)
    optimum = max(most_flights(scenario, due) for due in feasible_due_dates(scenario))
    result = solve(scenario, method)
    check_result(scenario, result)
    assert result.bound >= optimum == result.objective >= 4


@pytest.mark.parametrize("method", SOLVERS)
def test_presolving_does_not_cut_off_the_flights_of_a_type_that_hardly_fails(method):
    # Type x sends 2, 1 and 2. Its checks have then cost E more than the tolerance, so it sends 1.
    needs = [{"x": 3, "y": 4}, {"x": 1, "y": 3}, {"x": 2, "y": 3}, {"x": 4, "y": 2}]
    waves = [(start, start + 1, each) for start, each in zip((6, 11, 19, 23), needs, strict=True)]
    shop = one_trade_shop(5, [("y", 3, 1)], waves, [("x", 1e-7), ("x", 0), ("y", 0.1)]).model_dump()
    shop["aircraft"][0]["failure_rate"] = 8
    result = solve(Scenario.model_validate(shop), method)
    assert (result.status, result.objective, result.bound) == ("optimal", 6, 6)


@pytest.mark.parametrize("method", SOLVERS)
def test_rates_of_any_magnitude_give_no_false_bound(method):
    for seed in range(1, 16):
        draw, shop = random.Random(seed), tiny_scenario(seed).model_dump()
        scale = {
            kind: 10 ** draw.choice([draw.uniform(-12, -3), draw.uniform(0, 2)]) for kind in "xy"
        }
        for plane in shop["aircraft"]:
            plane["failure_rate"] = scale[plane["type"]] * draw.random()
        scenario = Scenario.model_validate(shop)
        optimum = max(most_flights(scenario, due) for due in feasible_due_dates(scenario))
        result = solve(scenario, method)
        check_result(scenario, result)
        assert result.bound >= optimum == result.objective


def huge_scenario(seed):
    """Times and crews near their limits, with no common divisor."""
    draw, shop = random.Random(seed), tiny_scenario(seed).model_dump()
    for trade in shop["trades"]:
        trade.update(capacity=trade["capacity"] * 20_000, max_crew=1, min_crew=1)
        trade.update(min_duration=1, max_duration=1)
    for repair in shop["repairs"]:
        repair["crew"] = repair["crew"] * 20_000 - draw.randint(0, 1)
        repair["duration"] = repair["duration"] * 50_000_000 + draw.randint(0, 2)
    for wave in shop["waves"]:
        wave.update(start=wave["start"] * 50_000_000 + 2, end=wave["end"] * 50_000_000 + 1)
    return Scenario.model_validate(shop)


def test_times_and_crews_of_any_magnitude_give_no_false_bound():
    for scenario in map(huge_scenario, range(1, 20)):
        results = [solve(scenario, m) for m in SOLVERS if not m.startswith("mip")]
        for result in results:
            check_result(scenario, result)
        assert len({number for each in results for number in (each.objective, each.bound)}) == 1


def test_a_bound_that_the_schedule_beats_is_not_returned(monkeypatch):
    monkeypatch.setattr(Assignment, "bound", lambda *_: 0)
    with pytest.warns(UserWarning, match="a bound that its own schedule beats"):
        result = solve(one_trade_shop(1, [("x", 1, 1)], [(2, 3, {"x": 1})]), "benders-mip")
    assert (result.status, result.objective, result.bound) == ("feasible", 1, None)


@pytest.mark.parametrize("method", METHODS)
def test_the_same_schedule_scores_the_same_whoever_made_it(method):
    # Due for the first wave, both aircraft are checked twice: 2 × 0.61² < 1 ≤ 2 × 0.61.
    shop = one_trade_shop(1, [("x", 1, 1)] * 2, [(5, 6, {"x": 0}), (7, 8, {"x": 1})]).model_dump()
    for plane in shop["aircraft"]:
        plane["failure_rate"] = 0.5
    result = solve(scenario := Scenario.model_validate(shop), method)
    assert result.objective == check_schedule(scenario, result.schedule).objective == 1
    assert check_schedule(scenario, result.schedule, postpone=False).objective == 0


@pytest.mark.parametrize(("kinds", "capacity"), [("x", 7), ("xyzw", 7), ("x", 9)])
def test_a_few_cuts_cover_all_identical_jobs(kinds, capacity):
    jobs = [(kinds[n % len(kinds)], 3, 1) for n in range(16)]
    result = solve(one_trade_shop(capacity, jobs, [(5, 6, dict.fromkeys(kinds, 16))]), budget=0.5)
    assert (result.status, result.objective) == ("optimal", capacity)
    assert result.iterations < 10


def test_cuts_that_count_identical_jobs_cut_off_no_optimum(monkeypatch):
    monkeypatch.setattr(symmetry_cuts, "MIN_IDENTICAL_JOBS", 2)
    monkeypatch.setattr(symmetry_cuts, "_MIN_SYMMETRIC_CUTS", 2)
    counted = 0
    for seed in range(40):
        draw = random.Random(seed)
        sizes = [(draw.randint(2, 4), draw.randint(1, 3)) for _ in range(2)]
        jobs = [(draw.choice("xy"), *draw.choice(sizes)) for _ in range(8)]
        waves = [(start, start + 1, {"x": 5, "y": 5}) for start in (5, 7)]
        scenario = one_trade_shop(5, jobs, waves, [("x", 0), ("y", 0)])
        result = solve(scenario)
        check_result(scenario, result)
        assert result.objective == result.bound == solve(scenario, "cp").objective
        counted += result.master == "CP-SAT"
    assert counted > 10


def test_a_queue_longer_than_the_horizon_does_not_cut_off_the_optimum():
    scenario = one_trade_shop(1, [("x", 2, 1)] * 8, [(4, 5, {"x": 8})])
    assert {solve(scenario, method).objective for method in METHODS} == {2}


def test_lbbd_and_cp_agree_on_generated_instances():
    for seed in range(24):
        scenario = paper_static(10 + seed, 3 + seed % 2, 3 + seed // 2 % 2, seed=seed)
        results = solve(scenario, "lbbd"), solve(scenario, "cp")
        for result in results:
            check_result(scenario, result)
        assert results[0].objective == results[0].bound == results[1].objective == results[1].bound


def test_over_many_waves_lbbd_proves_what_the_published_methods_prove():
    for seed in range(3):
        scenario = paper_dynamic(10, waves=12, seed=seed)
        ours, published = solve(scenario, "lbbd"), solve(scenario, "benders-cp-t", budget=0.2)
        check_result(scenario, ours)
        assert ours.status == "optimal"
        assert (published.objective or 0) <= ours.objective <= published.bound


def test_lbbd_proves_all_thirty_waves_of_a_dynamic_scenario():
    scenario = load_scenario(CASES / "dynamic-30-1.json")
    result = solve(scenario)
    check_result(scenario, result)
    assert (result.status, len(result.flights)) == ("optimal", 30)


def test_only_benders_methods_report_iterations():
    for method in METHODS:
        result = solve(paper_static(10, 3, 3, seed=1), method)
        if method == "lbbd" or method.startswith("benders"):
            assert result.iterations >= 1
            assert 0 < result.master_seconds + result.subproblem_seconds <= result.seconds
        else:
            assert result.iterations is result.master_seconds is result.subproblem_seconds is None


def test_waves_shortens_the_horizon():
    scenario = one_trade_shop(1, [("x", 3, 1)], [(2, 3, {"x": 1}), (4, 5, {"x": 1})])
    assert [solve(scenario, waves=waves).objective for waves in (1, 2, 9)] == [0, 1, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "lbdd"}, "Did you mean 'lbbd'"),
        ({"waves": 0}, "waves must be"),
        ({"time_limit": 0}, "time limit must be"),
        ({"time_limit": math.nan}, "time limit must be"),
        ({"budget": "much"}, "budget must be"),
        ({"left_shift": "no"}, "true or false"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(tiny_scenario(1), **options)
