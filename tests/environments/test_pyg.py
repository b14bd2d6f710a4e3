"""`to_pyg`, against the raw observation and against PyTorch Geometric's own batching."""

import gymnasium
import numpy as np
import pytest
import torch
from shops import random_shop
from torch_geometric.data import Batch
from torch_geometric.nn import HeteroConv, SAGEConv, global_add_pool
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym import InputError, to_pyg
from repair_gym.environments.info import row_of
from repair_gym.environments.observations import pyg

GRAPH = "RepairShopGraph-v0"
SHOPS = [random_shop(0), *(random_working_shop(seed, RULES + PACKAGE_RULES) for seed in range(7))]


def observed(**settings):
    envs = gymnasium.make_vec(GRAPH, len(SHOPS), scenario=SHOPS, **settings)
    return envs.reset(seed=0, options={"scenario": list(range(len(SHOPS)))})[0]


@pytest.fixture(scope="module")
def batch():
    return observed()


def singles(batch):
    return [to_pyg(row_of(batch, row)) for row in range(len(SHOPS))]


def assert_same(found, expected):
    torch.testing.assert_close(found.to_dict(), expected.to_dict(), rtol=0, atol=0)


def test_one_graph_keeps_all_of_its_observation(batch):
    for row, data in enumerate(singles(batch)):
        graph = row_of(batch, row)
        assert data.validate(raise_on_error=True)
        assert data.shop.tolist() == [graph["shop"].tolist()]
        assert data.action_mask.tolist() == [graph["action_mask"].tolist()]
        for kind in ("order", "aircraft", "trade", "wave", "equipment"):
            assert data[kind].x.tolist() == graph[kind].tolist()
            assert data[kind].mask.tolist() == graph[f"{kind}_mask"].tolist()
        for key in (key for key in graph if "_to_" in key and not key.endswith("_mask")):
            assert batch[f"{key}_mask"].any(), f"No shop has an edge of {key}."
            source, target = key.split("_to_")
            real = graph[key][:, graph[f"{key}_mask"]].tolist()
            assert data[source, "to", target].edge_index.tolist() == real
            assert data[target, "rev_to", source].edge_index.tolist() == real[::-1]


def test_a_batch_is_the_librarys_own_and_comes_apart_again(batch):
    joined, graphs = to_pyg(batch), singles(batch)
    assert isinstance(joined, Batch)
    assert_same(joined, Batch.from_data_list(graphs))
    for found, expected in zip(joined.to_data_list(), graphs, strict=True):
        assert_same(found, expected)


def test_a_network_gives_a_graph_the_same_output_alone_and_in_a_batch(batch):
    torch.manual_seed(0)
    joined = to_pyg(batch)
    layer = HeteroConv({kind: SAGEConv((-1, -1), 4) for kind in joined.edge_types})

    def pooled(data):
        orders = layer(data.x_dict, data.edge_index_dict)["order"]
        return global_add_pool(orders, data["order"].get("batch"))

    torch.testing.assert_close(pooled(joined), torch.cat([pooled(own) for own in singles(batch)]))


def test_tensors_of_floats_and_nested_observations_give_the_same(batch):
    floats = {key: torch.as_tensor(rows).float() for key, rows in batch.items()}
    assert_same(to_pyg(floats), to_pyg(batch))
    nested = observed(mask_in_observation=True, state_in_observation=True)
    assert_same(to_pyg(nested), to_pyg(batch))


def test_the_reverse_edges_can_be_left_out(batch):
    data = to_pyg(batch, reverse_edges=False)
    assert [relation for _, relation, _ in data.edge_types] == ["to"] * 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda batch: (batch, {}), "not a tuple"),
        (lambda batch: {"shop": batch["shop"]}, "has no 'action_mask'"),
        (lambda batch: batch | {"wave": "soon"}, "'wave' must be an array of numbers"),
        (lambda batch: batch | {"trade": batch["trade"][:2]}, "'trade', 'trade_mask' and 'shop'"),
        (lambda batch: batch | {"action_mask": batch["order_mask"]}, "'action_mask' and 'order'"),
        (lambda batch: {key: rows[np.newaxis] for key, rows in batch.items()}, "Flatten"),
        (lambda batch: {key: rows[:0] for key, rows in batch.items()}, "one or more"),
    ],
)
def test_anything_else_is_refused(batch, change, message):
    with pytest.raises(InputError, match=message):
        to_pyg(change(batch))


def test_without_the_library_it_says_what_to_install(batch, monkeypatch):
    monkeypatch.setattr(pyg, "find_spec", lambda name: None)
    with pytest.raises(ImportError, match="pip install torch torch-geometric"):
        to_pyg(batch)
