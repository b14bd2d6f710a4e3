"""The two kinds of network. They have the same layers, and differ in what they read."""

from collections.abc import Callable
from typing import Any, NamedTuple

from repair_gym.environments.observations.graph_names import GRAPH_FEATURES
from repair_gym.interface import FEATURES, GRAPH, Observer
from repair_gym.jit import by_reference, inlined

from . import graph_inputs, inputs
from .graph_inputs import write_inputs as write_graph_inputs
from .inputs import write_inputs
from .workload_forecast import new_workload_forecast


class Kind(NamedTuple):
    """A network reads a row for each legal action, and a summary that includes the shop's inputs.

    Each of those begins with features in [0, 1], and goes on with further inputs.
    """

    observer: Observer
    row: tuple[int, int]  # The number of its features, and of all its inputs.
    shop: tuple[int, int]
    summary: tuple[int, int]
    shop_start: int  # Its first column in the summary.
    waves_left: int  # The summary's column that scales the critic's estimate.
    # Whether it waits only if that is likelier than all picks together. Otherwise many picks that
    # are about as good would each lose to waiting.
    pools_picks: bool
    new_room: Callable[[Any], Any]  # From an observation to whatever `write` works in.
    write: Callable[[Any], int]  # Fills in a memory's inputs, and counts the legal actions.


@inlined
def _from_features(memory: Any) -> int:
    return write_inputs(memory.seen, memory.legal, memory.inputs, memory.summary)


@inlined
def _from_graph(memory: Any) -> int:
    seen, sketch = by_reference(memory.seen), by_reference(memory.room)
    return write_graph_inputs(seen, 0, sketch, memory.legal, memory.inputs, memory.summary)


DISPATCH_NETWORK = Kind(
    FEATURES,
    (inputs.ROW, inputs.ROW_INPUTS),
    (inputs.SHOP, inputs.SHOP_INPUTS),
    (inputs.ROW + inputs.SHOP, inputs.SUMMARY_INPUTS),
    inputs.ROW,
    inputs.ROW + inputs.WAVES_LEFT,
    False,
    lambda _: 0,
    _from_features,
)
GRAPH_NETWORK = Kind(
    GRAPH,
    (graph_inputs.ROW, graph_inputs.ROW_INPUTS),
    (graph_inputs.SHOP, graph_inputs.SUMMARY_INPUTS),
    (graph_inputs.SHOP, graph_inputs.SUMMARY_INPUTS),
    0,
    GRAPH_FEATURES.index("waves_left"),
    True,
    new_workload_forecast,
    _from_graph,
)
KINDS = {"RepairShopDispatch-v0": DISPATCH_NETWORK, "RepairShopGraph-v0": GRAPH_NETWORK}
