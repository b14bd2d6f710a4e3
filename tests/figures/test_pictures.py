import numpy as np
import pytest
from matplotlib.colors import to_hex

from repair_gym import InputError, Scenario, load_scenario, make_agent
from repair_gym.evaluation.play import make_env, play
from repair_gym.figures import draw_episode, draw_schedule
from repair_gym.figures.style import FAILURE, TYPE_COLOURS, figure_bytes
from repair_gym.figures.text import describe

# B fails every check. A and C never do, and A is repaired from 0 to 4.
TINY = Scenario(
    name="tiny",
    trades=[
        {
            "name": "hull",
            "capacity": 3,
            "min_duration": 9,
            "max_duration": 9,
            "min_crew": 1,
            "max_crew": 1,
        }
    ],
    aircraft=[
        {"name": name, "type": "jet", "failure_rate": rate}
        for name, rate in (("A", 0), ("B", 1000), ("C", 0))
    ],
    waves=[
        {"start": 2, "end": 3, "needs": {"jet": 3}},
        {"start": 6, "end": 12, "needs": {"jet": 2}},
    ],
    repairs=[{"aircraft": "A", "trade": "hull", "duration": 4, "crew": 2}],
)


def history_of(scenario, name="fifo"):
    agent = make_agent(name)
    env = make_env(scenario, agent, keep_history=True)
    play(env, agent, 0)
    return env.history


def coloured_boxes(axes):
    """Return the left, right, bottom and top of all that has the colour of a type."""
    return [
        (*path.get_extents().intervalx, *path.get_extents().intervaly)
        for collection in axes.collections
        if {to_hex(colour) for colour in collection.get_facecolor()} & set(TYPE_COLOURS)
        for path in collection.get_paths()
    ]


def test_an_episode_shows_its_repairs_flights_and_failures():
    figure = draw_episode(history_of(TINY))
    waves, _, fleet, hull = figure.axes
    assert coloured_boxes(hull) == [(0, 4, 0, 2), (2, 11, 2, 3)]
    assert hull.get_ylim() == (0, 3)
    assert [top for *_, top in coloured_boxes(waves)] == [1, 2]
    [failures] = [line for line in fleet.lines if line.get_color() == FAILURE]
    assert failures.get_xydata().tolist() == [[2, 1]]
    assert "mean coverage 0.67  ·  1 failure" in figure.texts[-1].get_text()


def test_an_episode_as_text_shows_the_waves_and_the_trades():
    text = describe(history_of(TINY))
    assert "tiny, time 6: 2 of 2 waves, mean coverage 0.667" in text
    assert "2 flew of 2 wanted" in text
    assert "####...... 1/3  B (11)" in text


@pytest.mark.parametrize(("agent", "passes"), [("least-work", False), ("relaxed", True)])
def test_only_the_relaxed_shop_is_stacked_above_its_capacity(agent, passes):
    figure = draw_episode(history_of(load_scenario("paper-dynamic-10-1"), agent))
    for axes in figure.axes[3:]:
        top = max(top for *_, top in coloured_boxes(axes))
        assert (top > 10) == passes
        assert top <= axes.get_ylim()[1]


@pytest.mark.parametrize(
    ("aircraft", "trades", "waves", "name"),
    [(300, 1, 3, "a"), (4, 12, 300, "a"), (6, 2, 1, r"$\x{$ 戦闘機 " + "W" * 60), (1, 1, 1, "_")],
)
def test_all_text_stays_on_the_sheet_in_odd_shops(aircraft, trades, waves, name):
    scenario = Scenario(
        name=name,
        trades=[{"name": f"{name}{i}", "capacity": 2} for i in range(trades)],
        aircraft=[
            {"name": f"{name}{i}", "type": f"{name}{i % 7}", "failure_rate": 0.1}
            for i in range(aircraft)
        ],
        waves=[{"start": 9 * i, "end": 9 * i + 2, "needs": {f"{name}0": 1}} for i in range(waves)],
    )
    figure = draw_episode(history_of(scenario))
    assert figure_bytes(figure, "png", dpi=100).startswith(b"\x89PNG")
    texts = [*figure.texts, *figure.legends, *(text for a in figure.axes for text in a.texts)]
    corners = np.concatenate([text.get_window_extent().corners() for text in texts])
    assert figure.bbox.count_contains(corners) == len(corners)


def test_a_schedule_is_drawn_with_the_scenarios_crews():
    figure = draw_schedule(TINY, [{"aircraft": "A", "trade": "hull", "start": 1, "end": 5}])
    assert coloured_boxes(figure.axes[-1]) == [(1, 5, 0, 2)]


def test_an_empty_schedule_says_so():
    figure = draw_schedule(TINY.model_copy(update={"repairs": []}), [])
    assert figure_bytes(figure, "svg").count(b"nothing to repair") == 1


def test_what_cannot_be_drawn_is_refused_with_the_cause():
    with pytest.raises(InputError, match="no repair of 'B' in 'hull'"):
        draw_schedule(TINY, [{"aircraft": "B", "trade": "hull", "start": 1, "end": 5}])
    with pytest.raises(InputError, match="no schedule"):
        draw_schedule(TINY, None)
    with pytest.raises(InputError, match="keep_history=True"):
        draw_episode(None)


def test_a_distant_first_wave_does_not_crush_a_schedule():
    distant = TINY.model_copy(update={"waves": [{"start": 900, "end": 901, "needs": {"jet": 1}}]})
    schedule = [{"aircraft": "A", "trade": "hull", "start": 0, "end": 4}]
    figure = draw_schedule(distant, schedule, coverage=[0.5])
    assert figure.axes[-1].get_xlim() == (0, 4)
    assert b"done at time 4" in figure_bytes(figure, "svg")
