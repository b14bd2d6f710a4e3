"""From a batch of observations to the network's inputs, on plain arrays."""

from collections.abc import Container, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.environments.observations.feature_names import AIRCRAFT_FEATURES
from repair_gym.environments.observations.graph_names import Graphs
from repair_gym.errors import InputError
from repair_gym.interface import DispatchFeatures
from repair_gym.model.facts import Sizes

from .feature_check import check_features
from .graph_inputs import write_graph_batch
from .inputs import LEGAL, write_batch
from .kinds import DISPATCH_NETWORK, GRAPH_NETWORK, Kind
from .workload_forecast import new_workload_forecast

_REAL = AIRCRAFT_FEATURES.index("real")


class BatchInputs(NamedTuple):
    """The legal actions of all samples, one after the other, and a summary of each sample."""

    rows: NDArray[np.float32]  # (legal actions, inputs of a row)
    samples: NDArray[np.int64]  # The sample that each row belongs to.
    summaries: NDArray[np.float32]  # (samples, inputs of a summary)
    actions: NDArray[np.int64]  # The action that each row stands for.


def kind_of(keys: Container[str]) -> Kind:
    """Return the kind of network that reads an observation with these keys."""
    return GRAPH_NETWORK if "order" in keys else DISPATCH_NETWORK


def batch_inputs(arrays: Mapping[str, NDArray[Any]]) -> BatchInputs:
    """Return the network's inputs for a batch of observations."""
    check_features(arrays)
    kind = kind_of(arrays)
    is_graph = kind is GRAPH_NETWORK
    first_is_real = arrays["aircraft_mask"][:, 0] if is_graph else arrays["aircraft"][:, 0, _REAL]
    if (first_is_real != 1).any() or min(arrays["shop"].min(), arrays["aircraft"].min()) < 0:
        raise InputError(
            "ShopPolicy needs the features as the environment gives them, already scaled. Do not "
            "normalise or rescale them: with VecNormalize, use norm_obs=False."
        )
    samples, aircraft, _ = arrays["aircraft"].shape
    if is_graph:
        graphs = Graphs(*(np.ascontiguousarray(arrays[key], _dtype(key)) for key in Graphs._fields))
        write = partial(write_graph_batch, graphs, new_workload_forecast(graphs))
        most = np.count_nonzero(graphs.action_mask)
    else:
        seen = DispatchFeatures._make(
            np.ascontiguousarray(arrays[key], np.float32)
            if key in arrays
            else np.zeros((samples, *blank.shape), np.float32)
            for key, blank in kind.observer.new_seen(Sizes(aircraft, 1, 1, 1))._asdict().items()
        )
        write, most = partial(write_batch, seen), np.count_nonzero(seen.aircraft[..., LEGAL])
    actions, counts = np.empty(most, np.int64), np.empty(samples, np.int64)
    rows = np.empty((most, kind.row[1]), np.float32)
    summary = np.empty((samples, kind.summary[1]), np.float32)
    write(actions, counts, rows, summary)
    used = counts.sum()
    return BatchInputs(rows[:used], np.arange(samples).repeat(counts), summary, actions[:used])


def _dtype(key: str) -> type:
    """Return the type that compiled code takes for one of a graph's arrays."""
    if key.endswith("_mask"):
        return np.bool_
    return np.int32 if "_to_" in key else np.float32
