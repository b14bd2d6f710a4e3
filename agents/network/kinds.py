"""The two kinds of network. They have the same layers, and differ in what they read."""

from collections.abc import Callable
from typing import Any, NamedTuple

from repair_gym.environments.observations.feature_names import SHOP_FEATURES
from repair_gym.environments.observations.graph_names import GRAPH_FEATURES
from repair_gym.interface import FEATURES, GRAPH, Observer
from repair_gym.jit import by_reference, inlined

from . import graph_inputs, inputs
from .graph_inputs import write_graph_inputs
from .inputs import write_inputs
from .workload_forecast import new_workload_forecast


class InputSize(NamedTuple):
    """The length of an input, which begins with features in [0, 1] and goes on with extra ones."""

    features: int
    total: int

    @property
    def extra(self) -> int:
        return self.total - self.features


class NetworkKind(NamedTuple):
    """What a network reads: a row for each legal action, and a summary of the observation."""

    observer: Observer
    row: InputSize
    summary: InputSize  # The critic reads all of it.
    shop: InputSize  # The part of the summary that the actor reads.
    shop_start: int  # The summary's column at which that part begins.
    waves_left_column: int  # The summary's column that scales the critic's estimate.
    # Whether the deterministic policy waits only if that is likelier than all picks together.
    # Otherwise many picks that are about as good would each lose to waiting.
    sums_picks: bool
    new_scratch: Callable[[Any], Any]  # From an observation to the tables that `write` works in.
    write: Callable[[Any], int]  # Fills in a `NetworkMemory`'s inputs. Counts the legal actions.


@inlined
def _write_from_features(memory: Any) -> int:
    return write_inputs(memory.seen, memory.legal, memory.inputs, memory.summary)


@inlined
def _write_from_graph(memory: Any) -> int:
    graphs = by_reference(memory.seen)  # A batch of one.
    forecast = by_reference(memory.scratch)
    return write_graph_inputs(graphs, 0, forecast, memory.legal, memory.inputs, memory.summary)


DISPATCH_NETWORK = NetworkKind(
    observer=FEATURES,
    row=InputSize(inputs.ROW_FEATURE_COUNT, inputs.ROW_INPUTS),
    summary=InputSize(inputs.ROW_FEATURE_COUNT + inputs.SHOP_FEATURE_COUNT, inputs.SUMMARY_INPUTS),
    shop=InputSize(inputs.SHOP_FEATURE_COUNT, inputs.SHOP_INPUTS),
    shop_start=inputs.ROW_FEATURE_COUNT,
    waves_left_column=inputs.ROW_FEATURE_COUNT + SHOP_FEATURES.index("waves_left"),
    sums_picks=False,
    new_scratch=lambda _: 0,  # It needs none.
    write=_write_from_features,
)
GRAPH_NETWORK = NetworkKind(
    observer=GRAPH,
    row=InputSize(graph_inputs.ROW_FEATURE_COUNT, graph_inputs.ROW_INPUTS),
    summary=InputSize(graph_inputs.SUMMARY_FEATURE_COUNT, graph_inputs.SUMMARY_INPUTS),
    shop=InputSize(graph_inputs.SUMMARY_FEATURE_COUNT, graph_inputs.SUMMARY_INPUTS),
    shop_start=0,
    waves_left_column=GRAPH_FEATURES.index("waves_left"),
    sums_picks=True,
    new_scratch=new_workload_forecast,
    write=_write_from_graph,
)
NETWORK_KINDS = {"RepairShopDispatch-v0": DISPATCH_NETWORK, "RepairShopGraph-v0": GRAPH_NETWORK}
