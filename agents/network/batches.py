"""From a batch of observations to the network's inputs, on plain arrays."""

from collections.abc import Container, Mapping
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
from .inputs import write_batch
from .kinds import DISPATCH_NETWORK, GRAPH_NETWORK, NetworkKind
from .workload_forecast import new_workload_forecast

_REAL_COLUMN = AIRCRAFT_FEATURES.index("real")
_LEGAL_COLUMN = AIRCRAFT_FEATURES.index("legal")


class BatchInputs(NamedTuple):
    """The legal actions of all samples, one after the other, and a summary of each sample."""

    rows: NDArray[np.float32]  # (legal actions, a row's inputs)
    samples: NDArray[np.int64]  # (legal actions,): the sample that each row belongs to.
    summaries: NDArray[np.float32]  # (samples, a summary's inputs)
    actions: NDArray[np.int64]  # (legal actions,): the action that each row stands for.


def kind_of(keys: Container[str]) -> NetworkKind:
    """Return the kind of network that reads an observation with these keys."""
    return GRAPH_NETWORK if "order" in keys else DISPATCH_NETWORK


def batch_inputs(arrays: Mapping[str, NDArray[Any]]) -> BatchInputs:
    """Return the network's inputs for a batch of observations."""
    check_features(arrays)
    kind = kind_of(arrays)
    _check_not_rescaled(arrays, kind)
    if kind is GRAPH_NETWORK:
        graphs = Graphs(*(np.ascontiguousarray(arrays[key], _dtype(key)) for key in Graphs._fields))
        most_rows = np.count_nonzero(graphs.action_mask)
    else:
        features = _dispatch_features(arrays)
        most_rows = np.count_nonzero(features.aircraft[..., _LEGAL_COLUMN])

    sample_count = len(arrays["shop"])
    actions = np.empty(most_rows, np.int64)
    counts = np.empty(sample_count, np.int64)
    rows = np.empty((most_rows, kind.row.total), np.float32)
    summaries = np.empty((sample_count, kind.summary.total), np.float32)
    if kind is GRAPH_NETWORK:
        write_graph_batch(graphs, new_workload_forecast(graphs), actions, counts, rows, summaries)
    else:
        write_batch(features, actions, counts, rows, summaries)
    used = counts.sum()
    samples = np.arange(sample_count).repeat(counts)
    return BatchInputs(rows[:used], samples, summaries, actions[:used])


def _check_not_rescaled(arrays: Mapping[str, NDArray[Any]], kind: NetworkKind) -> None:
    """As observed, no feature is negative, and the first aircraft is marked as real by a 1."""
    if kind is GRAPH_NETWORK:
        first_is_real = arrays["aircraft_mask"][:, 0]
    else:
        first_is_real = arrays["aircraft"][:, 0, _REAL_COLUMN]
    if (first_is_real != 1).any() or min(arrays["shop"].min(), arrays["aircraft"].min()) < 0:
        raise InputError(
            "ShopPolicy needs the features as the environment gives them, already scaled. Do not "
            "normalise or rescale them: with VecNormalize, use norm_obs=False."
        )


def _dispatch_features(arrays: Mapping[str, NDArray[Any]]) -> DispatchFeatures:
    """Return the arrays that compiled code takes, with zeros for any missing working features."""
    samples, aircraft, _ = arrays["aircraft"].shape
    blank = DISPATCH_NETWORK.observer.new_observation(Sizes(aircraft, 1, 1, 1))
    parts = {}
    for key, blank_part in blank._asdict().items():
        if key in arrays:
            parts[key] = np.ascontiguousarray(arrays[key], np.float32)
        else:
            parts[key] = np.zeros((samples, *blank_part.shape), np.float32)
    return DispatchFeatures(**parts)


def _dtype(key: str) -> type:
    """Return the type that compiled code takes for one of a graph's arrays."""
    if key.endswith("_mask"):
        return np.bool_
    is_edge_list = "_to_" in key
    return np.int32 if is_edge_list else np.float32
