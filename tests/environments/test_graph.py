"""The graph environment, against the raw state and against the other environments."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from shops import play, random_shop, small_shop
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym import InputError, Simulator, from_policy
from repair_gym.environments.observations.graph_names import ORDER_FEATURES

GRAPH = "RepairShopGraph-v0"
SHOPS = [
    *map(random_shop, range(4)),
    *map(random_working_shop, range(4)),
    *(random_working_shop(seed, RULES + PACKAGE_RULES) for seed in range(16)),
]
each_shop = pytest.mark.parametrize("number", range(len(SHOPS)))


def picker(seed):
    generator = np.random.default_rng(seed)
    return lambda graph, *_: generator.choice(graph["action_mask"].nonzero()[0])


def edges(graph, key):
    assert not graph[key][:, ~graph[f"{key}_mask"]].any()
    return sorted(map(tuple, graph[key][:, graph[f"{key}_mask"]].T.tolist()))


def pairs(matrix):
    return sorted(map(tuple, np.argwhere(matrix).tolist()))


def package():
    """A check that may be brought forward: a panel, and then a pump that needs the crane."""
    order = {"aircraft": "A", "trade": "engine", "crew": 1, "due": 50}
    return small_shop(
        trades=[{"name": "engine", "capacity": 2, "parallel": True}],
        aircraft=[{"name": "A", "type": "jet", "failure_rate": 0}],
        equipment=[{"name": "crane", "count": 2}],
        repairs=[
            order | {"id": "panel", "duration": 2},
            order | {"id": "pump", "duration": 3, "after": ["panel"], "uses": {"crane": 1}},
        ],
        waves=[{"start": 10, "end": 12, "needs": {"jet": 1}}],
    )


def test_a_package_is_brought_forward_and_worked_along_its_link():
    env = gymnasium.make(GRAPH, scenario=package(), keep_history=True).unwrapped
    graph, _ = env.reset(seed=0)
    pump = dict(zip(ORDER_FEATURES, graph["order"][1].tolist(), strict=True))
    assert graph["action_mask"].tolist() == [True, False, False, True]
    assert edges(graph, "order_to_order") == [(0, 1)]
    assert edges(graph, "order_to_equipment") == [(1, 0)]
    assert [pump[name] for name in ("planned", "blocked", "crew", "equipment")] == [1, 1, 0.5, 0.5]
    graph, *_ = env.step(0)
    assert (env.state()["time"][0], edges(graph, "order_to_order")) == (2, [])
    assert env.step(1)[1:3] == (1, True)
    assert [(repair.start, repair.end) for repair in env.history.repairs] == [(0, 2), (2, 5)]


def test_gymnasiums_checker_passes_on_shops_of_every_kind():
    check_env(gymnasium.make(GRAPH, scenario=SHOPS).unwrapped, skip_render_check=True)


@each_shop
def test_the_graph_says_what_the_state_says(number):
    env, act = gymnasium.make(GRAPH, scenario=SHOPS).unwrapped, picker(number)
    (graph, info), is_over = env.reset(seed=number, options={"scenario": number}), False
    while not is_over:
        state = env.state()
        (rows,), real = state["order_status"].nonzero(), state["order_status"] > 0
        assert env.observation_space.contains(graph)
        assert graph["order_mask"].tolist() == real.tolist()
        assert not graph["order"][~real].any()
        assert graph["action_mask"].tolist() == info["action_mask"].tolist()
        for kind in ("aircraft", "trade"):
            owners = state[f"order_{kind}"][rows]
            assert edges(graph, f"order_to_{kind}") == list(zip(rows, owners, strict=True))
        links = np.array([state["link_before"], state["link_after"]]).T[state["link_mask"] > 0]
        assert edges(graph, "order_to_order") == sorted(map(tuple, links[real[links].all(1)]))
        assert edges(graph, "order_to_equipment") == pairs(state["order_uses"] * real[:, None])
        assert edges(graph, "trade_to_trade") == pairs(state["after"].T)
        needs = state["needs"][state["next_wave"][0] :][:4, state["aircraft_type"]]
        assert edges(graph, "aircraft_to_wave") == pairs((needs * state["aircraft_mask"]).T)
        graph, _, is_over, _, info = env.step(act(graph))
        assert not info["illegal_action"]
    assert env.observation_space.contains(graph)


@pytest.mark.parametrize("number", range(0, len(SHOPS), 3))
def test_every_pick_outside_the_mask_is_illegal(number):
    env, act = gymnasium.make(GRAPH, scenario=SHOPS[number]).unwrapped, picker(number)
    graph, _ = env.reset(seed=number)
    for _ in range(8):
        copies = Simulator(env, copies=env.action_space.n, seed=0)
        illegal = copies.step(np.arange(env.action_space.n))[4]["illegal_action"]
        assert illegal.tolist() == (~graph["action_mask"]).tolist()
        graph, _, is_over, *_ = env.step(act(graph))
        if is_over:
            break


@each_shop
def test_the_graph_holds_nothing_of_the_random_numbers(number):
    env, act = gymnasium.make(GRAPH, scenario=SHOPS[number]).unwrapped, picker(number)
    (graph, _), is_over = env.reset(seed=number), False
    while not is_over:
        if graph["action_mask"][:-1].any():
            public = Simulator(env, seed=1).observe()[0]
            assert data_equivalence({key: public[key][0] for key in graph}, graph, exact=True)
        graph, _, is_over, *_ = env.step(act(graph))


@each_shop
def test_a_policy_as_an_agent_plays_its_own_episode(number):
    own, other = (
        gymnasium.make(name, scenario=SHOPS[number], keep_history=True).unwrapped
        for name in (GRAPH, "RepairShop-v0")
    )
    play(own, picker(number), number)
    play(other, from_policy(picker(number), env_id=GRAPH).act, number)
    assert sorted(map(repr, other.history.repairs)) == sorted(map(repr, own.history.repairs))


@pytest.mark.parametrize("number", range(4))
def test_a_paper_shop_looks_the_same_among_working_shops(number):
    def graphs(**settings):
        env = gymnasium.make(GRAPH, scenario=SHOPS[number], **settings)
        return play(env, picker(number), number)[0]

    assert data_equivalence(graphs(), graphs(pad_to={"shifts": 1}), exact=True)


def test_a_batch_plays_the_episodes_of_single_environments():
    ours, theirs = (
        gymnasium.make_vec(GRAPH, 4, scenario=SHOPS, uniform_info=True, vectorization_mode=mode)
        for mode in ("vector_entry_point", "sync")
    )
    (graphs, _), generator, ends = ours.reset(seed=3), np.random.default_rng(0), 0
    assert data_equivalence(graphs, dict(theirs.reset(seed=3)[0]), exact=True)
    while ends < 12:
        actions = (generator.random(graphs["action_mask"].shape) * graphs["action_mask"]).argmax(1)
        (graphs, *step, _), (expected, *same, _) = ours.step(actions), theirs.step(actions)
        assert data_equivalence([graphs, *step], [dict(expected), *same], exact=True)
        ends += step[1].sum()


def test_a_bad_action_is_refused_in_terms_of_orders():
    env, envs = gymnasium.make(GRAPH, aircraft=5), gymnasium.make_vec(GRAPH, 1, aircraft=5)
    env.reset(seed=0), envs.reset(seed=0)
    for stepped, action in ((env, 21), (env, 0.5), (envs, [-1]), (Simulator(env), [21])):
        with pytest.raises(InputError, match="an order's index, or 20 to wait"):
            stepped.step(action)
    with pytest.raises(InputError, match=r"must have shape \(1,\)"):
        envs.step([[0], [0, 1]])
