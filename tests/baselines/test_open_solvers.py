"""The trace, the check of any schedule, the MIP's files, and a user's own method."""

import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from ortools.linear_solver.python import model_builder
from shops import command, small_shop
from static_reference import check_result, feasible_due_dates, one_trade_shop, tiny_scenario
from static_working import check_in_simulator
from working_shops import random_working_shop

from repair_gym import InputError, Scenario, evaluate, paper_dynamic, paper_static, save_scenario
from repair_gym.baselines import Rescheduler, check_schedule, solve, write_mip
from repair_gym.baselines.methods import SOLVERS

pytestmark = pytest.mark.filterwarnings("ignore:.*have no effect")

# The crew takes one job at a time, and two fit before the wave.
THREE_JOBS = one_trade_shop(3, [("x", 4, 2), ("x", 2, 2), ("x", 3, 2)], [(5, 6, {"x": 3})])


def entries(*starts):
    return [{"aircraft": f"a{n}", "trade": "t", "start": at} for n, at in enumerate(starts)]


@pytest.mark.parametrize("method", SOLVERS)
def test_a_trace_closes_in_on_the_result(method):
    result = solve(paper_static(10, 3, 3, seed=2), method)
    times, objectives, bounds = (
        [event[key] for event in result.trace if event[key] is not None]
        for key in ("seconds", "objective", "bound")
    )
    assert (times, objectives, bounds[::-1]) == (sorted(times), sorted(objectives), sorted(bounds))
    assert 0 < times[0] <= times[-1] <= result.seconds
    assert objectives[-1] == bounds[-1] == result.objective < bounds[0]
    master = "patterns" if method == "lbbd" else "SCIP" if "-mip" in method else "CP-SAT"
    assert result.master == (None if result.iterations is None else master)


@pytest.mark.parametrize("method", ["lbbd", "benders-cp"])
def test_a_traces_plans_can_be_met_and_its_cuts_cannot(method):
    kinds = []
    for scenario in map(tiny_scenario, range(40)):
        feasible = feasible_due_dates(scenario)
        for event in solve(scenario, method).trace:
            kinds.append(event["kind"])
            assert event["kind"] != "plan" or event["due_dates"] in feasible
            if event["kind"] == "cut":
                assert event["trades"] in (["t0"], ["t1"])
                for due in feasible:
                    assert any(due[n] is None or due[n] > w for n, w in event["due_dates"].items())
    assert kinds.count("cut") >= 2


@pytest.mark.parametrize("method", ["lbbd", "cp", "dispatch"])
@pytest.mark.parametrize("objective", ["flights", "value", "ready"])
def test_the_check_gives_every_result_its_own_score(method, objective):
    for scenario in (*map(tiny_scenario, range(10)), *map(random_working_shop, range(6))):
        result = solve(scenario, method, objective=objective, budget=0.1)
        checked = check_schedule(scenario, result.schedule[::-1], objective=objective)
        assert (checked.objective, checked.schedule) == (result.objective, result.schedule)


def test_a_schedule_by_hand_is_scored():
    assert check_schedule(THREE_JOBS, entries(0, 4, 6)).objective == 1
    assert check_schedule(THREE_JOBS, entries(5, 0, 2)).due_dates == {"a0": None, "a1": 0, "a2": 0}
    assert check_schedule(THREE_JOBS, entries(7, 0, 2), objective="ready").objective == 11 + 2 + 5


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (entries(0, 3, 6), r"repair of 'a1' in 't' cannot start at 3, .*\(crew\).* at 4"),
        (entries(0, 4), "lacks the repair of 'a2'"),
        (entries(0, 4, 6, 9), "has the repair of 'a3' in 't', which the scenario lacks"),
        (entries(0, 4, 6) + entries(9), "has the repair of 'a0'"),
        ([entries(0)[0] | {"end": 3}, *entries(0, 4, 6)[1:]], "ends at 4, and not at 3"),
        (entries(0, 4.5, 7), "start of entry 2 .* whole number"),
        ([{"aircraft": "a0"}], "entry 1 of the schedule needs"),
        (None, "a list of repairs, not NoneType"),
    ],
)
def test_a_wrong_schedule_is_refused_with_its_place(schedule, message):
    with pytest.raises(InputError, match=message):
        check_schedule(THREE_JOBS, schedule)


def test_a_start_before_the_parts_or_out_of_hours_is_refused():
    repairs = [{"aircraft": "A", "trade": "engine", "duration": 2, "crew": 1, "not_before": 2}]
    shifts = [{"trade": "engine", "start": 0, "end": 4, "every": 8}]
    scenario = small_shop(repairs=repairs, shifts=shifts)
    entry = {"aircraft": "A", "trade": "engine"}
    assert check_schedule(scenario, [entry | {"start": 3}]).schedule[0]["end"] == 9
    for start, why, first in ((1, "parts", 2), (5, "shift", 8)):
        with pytest.raises(InputError, match=f"cannot start at {start}.*{why}.* at {first}"):
            check_schedule(scenario, [entry | {"start": start}])


def test_another_reader_finds_the_optimum_in_the_mps_file(tmp_path):
    for scenario in map(tiny_scenario, range(12)):
        write_mip(scenario, path := tmp_path / "shop.mps")
        model, solver = model_builder.Model(), model_builder.Solver("scip")
        assert model.import_from_mps_file(str(path))
        solver.solve(model)
        assert solver.objective_value == pytest.approx(-solve(scenario).objective)
        assert "OBJSENSE" not in path.read_text("ascii")  # GLPK refuses it, and CBC ignores it.


def borderline_shop():
    """Each aircraft passes its check with a chance of 5/6, so that just 15 of the 18 can fly."""
    names = [f"{'a long name ' * 9}{number}" for number in range(18)]
    trade = "a long trade " * 9
    return Scenario(
        trades=[{"name": trade, "capacity": 18}],
        aircraft=[{"name": name, "type": "j", "failure_rate": np.log(1.2)} for name in names],
        waves=[{"start": 3, "end": 4, "needs": {"j": 18}}],
        repairs=[{"aircraft": name, "trade": trade, "duration": 2, "crew": 1} for name in names],
    )


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_mip_file_keeps_the_digits_that_decide_a_flight(tmp_path, suffix):
    write_mip(borderline_shop(), path := tmp_path / f"shop{suffix}")
    numbers = map(float, re.findall(r"0\.8333\d*", path.read_text("ascii")))
    assert list(numbers) == [pytest.approx(5 / 6, abs=1e-15)]


OTHER_SOLVERS = {
    "cbc": (
        ["cbc", "{model}", "solve", "solution", "{result}"],
        r"Optimal - objective value (\S+)",
    ),
    "glpsol": (["glpsol", "{form}", "{model}", "-o", "{result}"], r"OPTIMAL\s+Objective.* = (\S+)"),
}


@pytest.mark.parametrize("program", OTHER_SOLVERS)
@pytest.mark.parametrize(
    ("suffix", "form", "sign"), [(".lp", "--lp", 1), (".mps", "--freemps", -1)]
)
def test_cbc_and_glpk_find_our_optimum(tmp_path, program, suffix, form, sign):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    arguments, objective = OTHER_SOLVERS[program]
    for number, scenario in enumerate([borderline_shop(), *map(tiny_scenario, range(12))]):
        model, result = tmp_path / f"shop{suffix}", tmp_path / f"{number}.txt"
        write_mip(scenario, model)
        filled = [each.format(model=model, result=result, form=form) for each in arguments]
        subprocess.run(filled, check=True, capture_output=True)
        found = float(re.search(objective, result.read_text())[1])
        assert sign * found == pytest.approx(solve(scenario).objective)


def test_the_lp_file_has_readable_names_that_differ_whatever_the_aircraft_are_called(tmp_path):
    shop = json.loads(
        re.sub(
            '"a([01])"', lambda n: ['"Zoë 1"', '"Zoe:1"'][int(n[1])], THREE_JOBS.model_dump_json()
        )
    )
    write_mip(Scenario.model_validate(shop), path := tmp_path / "shop.lp")
    text = path.read_text("ascii")
    for name in ("due_by(Zoe_1_1,wave1)", "start(Zoe_1_2,t,3)", "flights(wave1,x)", "crew(t,2):"):
        assert name in text
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        write_mip(THREE_JOBS, tmp_path / "shop.txt")
    with pytest.raises(InputError, match="does not know this shop's rules"):
        write_mip(random_working_shop(7, ["shifts"]), path)


def shortest_first(problem):
    return problem.duration


def test_a_function_is_a_method():
    result = solve(THREE_JOBS, shortest_first)
    assert (result.method, result.status, result.objective) == ("shortest_first", "feasible", 2)
    late = solve(THREE_JOBS, lambda problem: [9, 0, 3], left_shift=False)
    assert ([entry["start"] for entry in late.schedule], late.objective) == ([0, 3, 9], 1)


def test_any_numbers_from_a_function_give_a_legal_schedule():
    def careless(problem):
        problem.duration[:] = 1
        return np.random.default_rng(0).normal(size=len(problem.job))

    for seed in range(8):
        check_result(scenario := tiny_scenario(seed), solve(scenario, careless))
        check_in_simulator(scenario := random_working_shop(seed), solve(scenario, careless))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda problem: None, "a start for each of the problem's 3 repairs, but returned None"),
        (lambda problem: ["a"] * 3, "a start for each"),
        (lambda problem: [0, 1, 9], "starts repair 1 at 1, but .* at 4"),
        (lambda: [], r"cannot be called as The method\(problem\)"),
    ],
)
def test_a_function_that_gives_no_schedule_is_refused(function, message):
    with pytest.raises(InputError, match=message):
        solve(THREE_JOBS, function, left_shift=False)


@pytest.mark.parametrize("policy", ["P11", "P33", "P2f"])
def test_a_function_plays_under_every_policy_as_the_rule_that_it_copies(
    policy, tmp_path, monkeypatch
):
    (tmp_path / "my_method.py").write_text(
        "from repair_gym.baselines.heuristics.dispatch import dispatch\n"
        "def rule(problem): return dispatch(problem, None).argsort()[problem.job]\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    every = policy[2] if policy[2] == "f" else int(policy[2])
    mine = Rescheduler(__import__("my_method").rule, horizon=int(policy[1]), every=every)
    agents = {"ours": f"dispatch:{policy}", "named": f"my_method:rule:{policy}", "object": mine}
    scores = evaluate(paper_dynamic(15, waves=8), agents, episodes=2, progress=False).paired()
    assert scores["ours"].tolist() == scores["named"].tolist() == scores["object"].tolist()


def test_the_command_traces_checks_and_writes(tmp_path):
    save_scenario(THREE_JOBS, shop := tmp_path / "shop.yaml")
    printed = command("solve", shop, "--method=benders-cp", "--trace").stdout
    assert "the master CP-SAT" in printed
    assert "t: not all of a" in printed
    (plan := tmp_path / "plan.json").write_text(command("solve", shop, "--json").stdout)
    checked = json.loads(
        command("solve", shop, "--check", plan, "--objective=ready", "--json").stdout
    )
    assert (checked["method"], checked["objective"]) == ("given", 2 + 5 + 9)
    command("solve", shop, "--write-mip", tmp_path / "shop.lp")
    assert "Maximize" in (tmp_path / "shop.lp").read_text()
