"""Limits, Ctrl-C, and large problems."""

import signal
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from shops import scaled
from static_reference import check_result, one_trade_shop

from repair_gym import InputError, Scenario, paper_dynamic, paper_static
from repair_gym.baselines import solve
from repair_gym.baselines.benders import lbbd
from repair_gym.baselines.methods import RULES, SOLVERS, warm_up
from repair_gym.suites import load_scenarios


@pytest.mark.parametrize("method", SOLVERS)
@pytest.mark.parametrize("limit", [{"time_limit": 1e-9}, {"time_limit": 0.03}, {"budget": 1e-9}])
def test_a_bound_holds_at_any_limit(method, limit):
    scenario = paper_static(16, 4, 4, seed=5)
    optimum = solve(scenario, "cp")
    check_result(scenario, optimum)
    result = solve(scenario, method, **limit)
    assert result.bound >= optimum.objective
    if method == "lbbd" or method.endswith("hybrid"):
        check_result(scenario, result)
        assert result.objective >= solve(scenario, "dispatch").objective


def overlapping(aircraft, waves, seed):
    shop = paper_dynamic(aircraft, waves=waves, seed=seed).model_dump()
    for wave in shop["waves"][::3]:
        wave["end"] += 80
    return Scenario.model_validate(shop)


@pytest.mark.parametrize("seed", range(3))
def test_lbbd_is_never_worse_than_the_rule_where_waves_overlap(seed):
    scenario = overlapping(20, 15, seed)
    result = solve(scenario, budget=1e-9)
    check_result(scenario, result)
    assert result.objective >= solve(scenario, "dispatch").objective


def test_lbbd_goes_on_after_a_turn_that_ends_without_a_proof(monkeypatch):
    monkeypatch.setattr(lbbd, "_FIRST_TURN", 1e-4)
    sources = set()
    for scenario in (*(paper_static(16, seed=seed) for seed in range(6)), overlapping(10, 6, 0)):
        result = solve(scenario, time_limit=None)
        check_result(scenario, result)
        assert result.objective == result.bound == solve(scenario, "cp").objective
        sources |= {event["source"] for event in result.trace}
    assert {"cp", "master"} <= sources


def test_a_subproblem_that_is_as_hard_as_bin_packing_does_not_take_the_whole_limit(monkeypatch):
    monkeypatch.setattr(lbbd, "_FIRST_TURN", 0.05)
    crews = np.random.default_rng(0).integers(20, 100, 70).tolist()
    bins = -(-sum(crews) // 150)
    scenario = one_trade_shop(150, [("x", 1, c) for c in crews], [(bins, bins + 1, {"x": 70})])
    ours, rule = solve(scenario, budget=0.5), solve(scenario, "dispatch")
    assert ours.objective >= solve(scenario, "cp", budget=0.15).objective > rule.objective


def test_a_published_benders_method_has_no_schedule_at_its_limit():
    for method in ("benders-mip", "benders-mip-t", "benders-cp", "benders-cp-t"):
        result = solve(paper_static(30, 4, 4, seed=5), method, budget=0.01)
        assert (result.status, result.schedule) == ("unknown", None)


@pytest.mark.parametrize("method", ["lbbd", "cp", "mip", "benders-mip-t"])
def test_a_budget_gives_the_same_result_each_time(method):
    scenario = paper_static(16, 4, 4, seed=2) if "mip" in method else paper_dynamic(60, waves=5)
    first, second = (
        replace(result, seconds=0, master_seconds=0, subproblem_seconds=0)
        for result in [solve(scenario, method, budget=0.02, time_limit=None) for _ in range(2)]
    )
    assert first.status != "optimal"
    assert first == second


@pytest.mark.parametrize(
    ("method", "scenario"),
    [("cp", paper_dynamic(60, seed=1)), ("mip", paper_static(30, 4, 4, seed=5))],
)
def test_ctrl_c_stops_a_solver(method, scenario):
    warm_up(method)
    before = threading.active_count()
    timer = threading.Timer(0.7, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        solve(scenario, method, time_limit=None)
    timer.join()
    assert threading.active_count() == before


@pytest.mark.parametrize("method", ["lbbd", "cp", *RULES])
def test_the_unit_of_time_changes_no_objective(method):
    for seed in range(4):
        scenario = paper_static(20, seed=seed)
        result = solve(scaled(scenario, 1000), method, budget=1)
        check_result(scaled(scenario, 1000), result)
        assert result.objective == solve(scenario, method).objective


@pytest.mark.parametrize("method", ["lbbd", "cp"])
def test_fine_times_without_a_common_divisor_are_proved_on_a_small_budget(method):
    for scenario in load_scenarios("paper-static")[-60::5]:
        fine = scaled(scenario, 1000).model_dump()
        for repair in fine["repairs"]:
            repair["duration"] -= 1  # Too little to let one more repair fit.
        result = solve(Scenario.model_validate(fine), method, budget=0.5)
        assert (result.status, result.objective) == ("optimal", solve(scenario).objective)


@pytest.mark.parametrize("method", ["mip", "mip-hybrid"])
def test_a_time_indexed_model_that_is_too_large_is_refused(method):
    with pytest.raises(InputError, match=r"static-20.*time-indexed MIP.*lbbd"):
        solve(scaled(paper_static(20), 1000), method)


def test_with_300_aircraft_and_300_waves_only_lbbd_and_the_rules_fit():
    scenario = paper_dynamic(300, waves=300)
    for method in set(SOLVERS) - {"lbbd"}:
        with pytest.raises(InputError, match="Use the method lbbd or dispatch"):
            solve(scenario, method)
    ours, *rules = (solve(scenario, method, budget=0.05) for method in ("lbbd", *RULES))
    assert ours.bound >= ours.objective >= rules[0].objective > 0
    assert all(len(result.schedule) == len(scenario.repairs) for result in (ours, *rules))


def test_the_rules_do_not_load_or_tools():
    code = (
        "import sys; from repair_gym.baselines import solve\n"
        "for rule in 'dispatch', 'dispatch-two-stage': solve('paper-static-10-3-3-1', rule)\n"
        "sys.exit('ortools' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_clash_with_another_highs_is_named():
    code = """
import sys
from repair_gym.baselines import solve

class Clash:
    def find_spec(self, name, *_):
        if name == "ortools":
            raise ImportError("libortools.so.9: undefined symbol: _Z19setLocalRK15HighsLogOptions")

sys.meta_path.insert(0, Clash())
solve("toy")
"""
    stderr = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "highspy>=1.16.1" in stderr.splitlines()[-1]
