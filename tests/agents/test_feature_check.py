"""Edited features and graphs are refused before `ShopPolicy` hands them to compiled code."""

import re

import gymnasium
import numpy as np
import pytest

from repair_gym import InputError
from repair_gym.agents.network.batches import batch_inputs

DISPATCH, GRAPH = "RepairShopDispatch-v0", "RepairShopGraph-v0"


def batch_of(env_id):
    return gymnasium.make_vec(env_id, 2, scenario="hangar").reset(seed=0)[0]


@pytest.mark.parametrize(
    ("env_id", "key", "index", "value", "cause"),
    [
        (DISPATCH, "aircraft_working", (1, 2, 0), np.nan, "not a finite number"),
        (GRAPH, "order", (0, 1, 2), np.inf, "not a finite number"),
        (GRAPH, "order_to_aircraft", (1, 1, 0), 10_000, "not the index of a node"),
        (GRAPH, "order_to_order", (0, 0, 0), -1, "not the index of a node"),
    ],
)
def test_a_bad_entry_is_named(env_id, key, index, value, cause):
    batch = batch_of(env_id)
    batch[key][index] = value
    message = f"{key}{list(index)} is {value}, which is {cause}"
    with pytest.raises(InputError, match=re.escape(message)):
        batch_inputs(batch)


@pytest.mark.parametrize("env_id", [DISPATCH, GRAPH])
def test_an_array_that_is_cut_short_is_refused(env_id):
    batch = batch_of(env_id)
    for key in batch.keys() - {"trade"} if env_id == DISPATCH else batch:  # That one is not read.
        with pytest.raises(InputError, match="has the shape"):
            batch_inputs(batch | {key: batch[key][..., :-1]})


def test_links_in_a_circle_give_finite_inputs():
    batch = batch_of(GRAPH)
    links = batch["order_to_order"]
    links[:, 1, 0] = links[:, 0, 0]
    assert np.isfinite(batch_inputs(batch).rows).all()
