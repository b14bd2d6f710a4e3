from itertools import combinations

import gymnasium
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from working_shops import PACKAGE_RULES, RULES, random_working_shop, worked_example

from repair_gym import InputError, Scenario, load_scenario, make_agent
from repair_gym.baselines import solve
from repair_gym.evaluation.play import make_env, play
from repair_gym.figures import draw_episode, draw_schedule
from repair_gym.figures.frames import Camera
from repair_gym.figures.legend import PALE, WAIT_LINES
from repair_gym.figures.style import TYPE_COLOURS
from repair_gym.figures.text import describe
from repair_gym.simulator.history.holdings import resources_held

EXAMPLE = [
    {"aircraft": "A", "trade": "engine", "start": 0, "end": 26, "pieces": [[0, 8], [24, 26]]},
    {"aircraft": "B", "trade": "engine", "start": 8, "end": 30, "pieces": [[8, 16], [26, 30]]},
]


def boxes(axes, colour=None):
    """Return the left, right, bottom and top of all that has a colour, or else is hatched."""
    return sorted(
        (*path.get_extents().intervalx, *path.get_extents().intervaly)
        for own in axes.collections
        if (own.get_hatch() if colour is None else colour in map(tuple, own.get_facecolor()))
        for path in own.get_paths()
    )


def waits(axes):
    lines = [own for own in axes.collections if isinstance(own, LineCollection)][-len(WAIT_LINES) :]
    return {
        reason: [tuple(segment[:, 0]) for segment in own.get_segments()]
        for reason, own in zip(WAIT_LINES, lines, strict=True)
        if own.get_segments()
    }


def until(scenario, time, seed=0):
    agent = make_agent("fifo")
    env = make_env(scenario, agent, keep_history=True)
    observation, _ = env.reset(seed=seed)
    while env.history.time < time:
        observation, *_ = env.step(agent.act(observation))
    return env.history


@pytest.mark.parametrize("kind", ["schedule", "episode"])
def test_the_worked_example_shows_its_pieces_pauses_waits_and_off_duty_time(kind):
    scenario = worked_example()
    is_schedule = kind == "schedule"
    figure = draw_schedule(scenario, EXAMPLE) if is_schedule else draw_episode(until(scenario, 40))
    *_, fleet, engine = figure.axes
    work = [(0, 8, 0, 3), (8, 16, 0, 2), (24, 26, 0, 3), (26, 30, 0, 2)]
    assert boxes(engine, to_rgba(TYPE_COLOURS[0])) == work
    assert boxes(engine)[:2] == [(8, 16, 2, 4), (16, 24, 0, 4)]
    pauses = boxes(fleet, to_rgba(TYPE_COLOURS[0], PALE))
    assert [box[:2] for box in pauses] == [(8, 24), (16, 26)]
    assert waits(fleet) == {"crew": [(0, 8)]}


def test_rows_find_their_work_orders_by_id_or_in_turn():
    order = {"aircraft": "A", "trade": "engine", "duration": 2}
    repairs = [
        order | {"id": "late", "crew": 3, "not_before": 4},
        order | {"id": "soon", "crew": 1},
    ]
    scenario = worked_example(repairs=repairs, shifts=[])
    rows = [order | {"start": 4, "end": 6}, order | {"start": 0, "end": 2}]
    for schedule in (rows, [rows[0] | {"id": "late"}, rows[1] | {"id": "soon"}]):
        *_, fleet, engine = draw_schedule(scenario, schedule).axes
        assert boxes(engine, to_rgba(TYPE_COLOURS[0])) == [(0, 2, 0, 1), (4, 6, 0, 3)]
        assert waits(fleet) == {"parts": [(2, 4)]}  # Until 2, the line shows the other order.
    with pytest.raises(InputError, match="no repair 'other' of 'A'"):
        draw_schedule(scenario, [rows[0] | {"id": "other"}])


def test_a_dated_schedule_from_solve_has_days_on_its_axis():
    scenario = load_scenario("flight-line")
    figure = draw_schedule(scenario, solve(scenario, "dispatch", waves=3).schedule)
    axes = figure.axes[-1]
    ticks = dict(zip(axes.get_xticks(), axes.get_xticklabels(), strict=True))
    assert ticks[18 * 60].get_text() == "00:00\nTue 2 Mar"


def test_a_planned_visit_is_no_failure():
    visit = {"aircraft": "A", "trade": "engine", "duration": 1, "crew": 1, "arrives": 5}
    history = until(worked_example(repairs=[visit]), 5)
    assert "0 failures" in draw_episode(history).texts[-1].get_text()
    assert "Just failed" not in describe(history)


def test_the_text_shows_pauses_and_who_is_off_duty():
    waves = [{"start": time, "end": time + 1, "needs": {"jet": 1}} for time in (20, 40)]
    text = describe(until(worked_example(waves=waves), 20))
    assert "0/0 off duty  A (2, paused), B (4, paused)" in text


def test_a_frame_shows_nothing_of_a_duration_that_is_still_hidden():
    trade = {"name": "engine", "capacity": 4, "min_duration": 1, "max_duration": 5}
    scenario, camera = worked_example(trades=[trade | {"duration_spread": 0.2}]), Camera()
    one, other = (until(scenario, 40, seed) for seed in (0, 1))
    assert [r.actual for r in one.repairs] != [r.actual for r in other.repairs]
    assert np.array_equal(camera.frame(one, 4), camera.frame(other, 4))
    assert not np.array_equal(camera.frame(one, 40), camera.frame(other, 40))


@pytest.mark.parametrize("seed", range(6))
def test_no_work_is_drawn_in_off_duty_time(seed):
    scenario, agent = random_working_shop(seed), make_agent("random")
    env = make_env(scenario, agent, keep_history=True)
    play(env, agent, seed)
    for axes in draw_episode(env.history).axes[3:]:
        work = [box for colour in TYPE_COLOURS for box in boxes(axes, to_rgba(colour))]
        for since, to, crew, _ in boxes(axes):
            assert all(top <= crew for left, right, _, top in work if left < to and since < right)


BLUE = to_rgba(TYPE_COLOURS[0])
ORDERS = [  # With the start and the end that they must get.
    ("A", "open", {"uses": "crane"}, 0, 2),
    ("A", "lift", {"uses": "crane"}, 2, 5),
    ("A", "close", {"after": "lift"}, 5, 6),
    ("A", "paint", {"pin": 1}, 1, 4),
    ("B", "tyre", {}, 6, 8),
    ("C", "check", {"due": 15}, 8, 9),
]
HANGAR = Scenario(
    bays=1,
    equipment=[{"name": "crane", "count": 1}],
    trades=[{"name": "hull", "capacity": 3, "parallel": True, "needs_bay": True}],
    aircraft=[{"name": name, "type": "jet", "failure_rate": 0} for name in "ABC"],
    waves=[{"start": time, "end": time + 1, "needs": {"jet": 1}} for time in (3, 20)],
    repairs=[
        {"aircraft": plane, "id": name, "trade": "hull", "duration": end - start, "crew": 1} | more
        for plane, name, more, start, end in ORDERS
    ],
)


def steps(scenario, act):
    env = gymnasium.make("RepairShop-v0", scenario=scenario, keep_history=True).unwrapped
    (observation, _), is_over = env.reset(seed=0), False
    while not is_over:
        observation, _, is_over, _, _ = env.step(act(observation))
        yield observation, env.history


def in_file_order(observation):
    return np.linspace(-1, -0.9, len(observation["order_status"]), dtype=np.float32)


def overlap(one, other):
    return all(max(one[at], other[at]) < min(one[at + 1], other[at + 1]) for at in (0, 2))


def test_a_schedule_shows_each_wait_the_due_date_the_bay_and_the_crane():
    rows = [
        {"aircraft": plane, "id": name, "trade": "hull", "start": start, "end": end}
        for plane, name, _, start, end in ORDERS
    ]
    *_, fleet, _, bay, crane = draw_schedule(HANGAR, rows).axes
    assert waits(fleet) == {
        "link": [(0, 5)],
        "equipment": [(0, 2)],
        "bay": [(0, 6)],
        "pin": [(0, 1)],
    }
    assert [box[:2] for box in boxes(bay, BLUE)] == [(0, 6), (6, 8), (8, 9)]
    assert [box[:2] for box in boxes(crane, BLUE)] == [(0, 2), (2, 5)]
    assert len({box[2] for box in boxes(fleet, BLUE)}) == 6
    marks = {line.get_marker(): list(line.get_xdata()) for line in fleet.lines}
    assert marks == {"<": [8, 9], "v": [1]}  # The due date lies past the picture's end.


def test_the_text_says_what_each_order_waits_for_and_who_holds_what():
    text = next(describe(past) for _, past in steps(HANGAR, in_file_order) if past.time == 3)
    for part in ("A close (after lift)", "B tyre (for a bay)", "Due: C (due 15)", "A paint (4)"):
        assert part in text
    assert text.endswith("bays: 1 of 1 in use, by A\ncrane: 1 of 1 in use, by A\n")


def test_a_large_check_is_packed_without_overlap():
    lengths = np.random.default_rng(0).integers(1, 9, 120).tolist()
    repairs = [{"aircraft": "A", "trade": "hull", "duration": n, "crew": 1} for n in lengths]
    waves = [{"start": 300, "end": 301, "needs": {"jet": 1}}]
    *_, (_, past) = steps(
        HANGAR.model_copy(update={"repairs": repairs, "waves": waves}), in_file_order
    )
    bars = boxes(draw_episode(past).axes[2], BLUE)
    assert (len(bars), len({bar[2] for bar in bars})) == (120, 3)
    assert not any(overlap(*pair) for pair in combinations(bars, 2))


@pytest.mark.parametrize("seed", range(12))
def test_what_is_shown_as_held_is_what_the_simulator_holds(seed):
    scenario, random = (
        random_working_shop(seed, (*RULES, *PACKAGE_RULES)),
        np.random.default_rng(seed),
    )

    def act(observation):
        return random.uniform(-1, 0.1, len(observation["order_status"])).astype(np.float32)

    for observation, past in steps(scenario, act):
        end, names = past.time + 1, [plane.name for plane in scenario.aircraft]
        stays, *held = (own.holdings for own in resources_held(scenario, past.repairs, end))
        bays = {h.repair.aircraft for h in stays if h.end == end}
        assert bays == {
            name for name, has in zip(names, observation["has_bay"], strict=True) if has
        }
        used = observation["order_uses"][observation["order_status"] == 2]
        assert [sum(h.amount for h in own if h.end == end) for own in held] == used.sum(0).tolist()
    assert all(trade.name in describe(past) for trade in scenario.trades)
    if seed < 4:
        fleet = draw_episode(past).axes[2]
        bars = {box for colour in TYPE_COLOURS for box in boxes(fleet, to_rgba(colour))}
        assert not any(overlap(*pair) for pair in combinations(bars, 2))
