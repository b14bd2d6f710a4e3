"""The graph network's forecast of the waiting work, against hand calculations."""

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shops import small_shop
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym.agents.network.graph_inputs import ROW_INPUTS, SUMMARY_INPUTS, write_graph_batch
from repair_gym.agents.network.workload_forecast import new_workload_forecast
from repair_gym.environments.observations.graph_names import Graphs

GRAPH = "RepairShopGraph-v0"
WAVES = [{"start": start, "end": start + 1, "needs": {"jet": 2}} for start in (10, 20, 30)]
FLEET = [
    {"name": "A", "type": "jet", "failure_rate": 0.01},
    {"name": "B", "type": "jet", "failure_rate": 0.5},
]


def inputs_of(graph):
    """Return the forecast, the legal orders, their rows and the summary."""
    batch, most = Graphs(**{key: part[None] for key, part in graph.items()}), len(graph["order"])
    forecast, legal, counts = (
        new_workload_forecast(batch),
        np.zeros(most, np.int64),
        np.zeros(1, np.int64),
    )
    rows, summary = np.full((most, ROW_INPUTS), np.nan, "f4"), np.zeros((1, SUMMARY_INPUTS), "f4")
    write_graph_batch(batch, forecast, legal, counts, rows, summary)
    return forecast, legal[: counts[0]], rows[: counts[0]], summary[0]


def forecast_of(trades, repairs):
    keys = "aircraft", "trade", "duration", "crew", "id", "after"
    repairs = [dict(zip(keys, repair, strict=False)) for repair in repairs]
    shop = small_shop(aircraft=FLEET, waves=WAVES, trades=trades, repairs=repairs)
    return inputs_of(gymnasium.make(GRAPH, scenario=shop).reset(seed=0)[0])[0]


def test_the_better_aircraft_goes_first_and_each_keeps_to_the_order_of_the_trades():
    trades = [
        {"name": "engine", "capacity": 2, "after": ["strip"]},
        {"name": "strip", "capacity": 2},
    ]
    repairs = (
        ("A", "strip", 4, 2),
        ("A", "engine", 6, 1),
        ("B", "strip", 8, 2),
        ("B", "engine", 2, 2),
    )
    forecast = forecast_of(trades, repairs)  # Times count in gaps of 10.
    assert forecast.jobs["length"][:2] == pytest.approx([1.0, 1.0], abs=1e-4)
    assert forecast.jobs["ready"][:2] == pytest.approx([0.4 + 0.6, 0.4 + 0.8 + 0.2], abs=1e-4)
    assert forecast.backlogs["arrival"][:2, 0] == pytest.approx([0.4, 1.2], abs=1e-4)
    assert forecast.trades["queue"] == pytest.approx([0.3 + 0.2, 0.4 + 0.8], abs=1e-4)


def test_a_package_is_as_long_as_its_longest_chain():
    trades = [{"name": "frame", "capacity": 10, "parallel": True}]
    repairs = [
        ("A", "frame", 1, 1, "close", ["left", "right"]),
        ("A", "frame", 7, 1, "left", ["open"]),
        ("A", "frame", 3, 1, "right", ["open"]),
        ("A", "frame", 2, 1, "open"),
    ]
    forecast = forecast_of(trades, repairs)
    assert forecast.order_tails[:4] == pytest.approx([0.1, 0.8, 0.4, 1.0], abs=1e-4)
    assert forecast.jobs["ready"][0] == pytest.approx(1.0, abs=1e-4)


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 2**32))
def test_every_legal_order_has_a_finite_row_that_padding_does_not_change(seed):
    shop = random_working_shop(seed, RULES + PACKAGE_RULES)
    padding = {"aircraft": len(shop.aircraft) + 2, "trades": len(shop.trades) + 1}
    envs = [gymnasium.make(GRAPH, scenario=shop, pad_to=pad_to) for pad_to in (None, padding)]
    graphs, generator = [env.reset(seed=seed)[0] for env in envs], np.random.default_rng(seed)
    for _ in range(30):
        (_, legal, rows, summary), (_, _, padded_rows, padded_summary) = map(inputs_of, graphs)
        assert sorted(legal) == np.flatnonzero(graphs[0]["action_mask"][:-1]).tolist()
        assert np.abs(np.concatenate([rows.ravel(), summary])).max() < 100
        assert np.array_equal(rows, padded_rows)
        assert np.array_equal(summary, padded_summary)
        if not len(legal):
            break
        action = generator.choice(legal)
        (first, _, is_over, *_), (second, *_) = (env.step(action) for env in envs)
        graphs = [first, second]
        if is_over:
            break
