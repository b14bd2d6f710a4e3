"""Observations of ``RepairShopGraph-v0`` as PyTorch Geometric's heterogeneous graphs.

All graphs of a batch are padded to the same sizes. So they are joined by reshaping the nodes and
shifting the edges, at a cost in Python that does not grow with the number of graphs.
"""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ...errors import InputError, MissingExtraError
from ..options import checked_flag
from .graph_names import Graphs

if TYPE_CHECKING:
    from torch import Tensor
    from torch_geometric.data import HeteroData

_NODE_KINDS = ("order", "aircraft", "trade", "wave", "equipment")
_EDGE_KINDS = tuple(key for key in Graphs._fields if "_to_" in key and not key.endswith("_mask"))

EdgeType = tuple[str, str, str]  # The kind of source, the relation and the kind of target.


def to_pyg(observation: Mapping[str, Any], *, reverse_edges: bool = True) -> "HeteroData":
    """Convert an observation of ``RepairShopGraph-v0``, or a batch of them, for PyTorch Geometric.

    Parameters
    ----------
    observation
        From a single or a vector environment, or a minibatch with one leading axis. Its values may
        be arrays or tensors of any numeric type. The result is on the tensors' device, and may
        share their memory.
    reverse_edges
        Add ``(target, "rev_to", source)`` for each kind of edge. Without them, an order gets no
        messages from its aircraft or its trade.

    Returns
    -------
    torch_geometric.data.HeteroData
        For a batch, the ``Batch`` that ``Batch.from_data_list`` would make of its graphs. Each kind
        of node has its features in ``x``, and a ``mask`` that is true for the real nodes. The
        others are kept, with no edges, so that an order's index is still its action. Each
        ``(source, "to", target)`` has an ``edge_index``. ``shop`` and ``action_mask`` have a row
        for each graph, even if there is only one.

    Raises
    ------
    InputError
        If it is not an observation of the graph environment.
    ImportError
        If PyTorch Geometric is not installed.

    Examples
    --------
    >>> import gymnasium, repair_gym
    >>> envs = gymnasium.make_vec("RepairShopGraph-v0", 8, aircraft=10)
    >>> batch = repair_gym.to_pyg(envs.reset(seed=0)[0])
    >>> batch.num_graphs, tuple(batch["order"].x.shape), tuple(batch.action_mask.shape)
    (8, (320, 16), (8, 41))
    """
    if find_spec("torch_geometric") is None:
        raise MissingExtraError(
            "to_pyg needs PyTorch Geometric. Install it with: pip install torch torch-geometric"
        )
    from torch_geometric.data import Batch, HeteroData

    checked_flag("reverse_edges", reverse_edges)
    tensors = _tensors(observation)
    is_batch = tensors["shop"].ndim == 2
    if not is_batch:
        tensors = {key: tensor.unsqueeze(0) for key, tensor in tensors.items()}
    _check_shapes(tensors)

    data = Batch(_base_cls=HeteroData) if is_batch else HeteroData()
    data.shop, data.action_mask = tensors["shop"], tensors["action_mask"]
    for kind in _NODE_KINDS:
        data[kind].x = tensors[kind].flatten(0, 1)
        data[kind].mask = tensors[f"{kind}_mask"].flatten()
    edge_counts: dict[EdgeType, Tensor] = {}
    for kind in _EDGE_KINDS:
        source, target = kind.split("_to_")
        edge_index = _joined_edges(tensors, kind)
        counts = tensors[f"{kind}_mask"].sum(dim=1)
        data[source, "to", target].edge_index = edge_index
        edge_counts[source, "to", target] = counts
        if reverse_edges:
            data[target, "rev_to", source].edge_index = edge_index.flip(0)
            edge_counts[target, "rev_to", source] = counts
    if is_batch:
        _mark_graphs(data, edge_counts)
    return data


def _tensors(observation: Any) -> dict[str, "Tensor"]:
    """Return the graph's arrays as tensors. Stable-Baselines3 turns even masks into floats."""
    import torch

    if not isinstance(observation, Mapping):
        raise InputError(
            "to_pyg takes an observation of RepairShopGraph-v0, which is a dict, not a "
            f"{type(observation).__name__}."
        )
    graph = observation.get("obs", observation)  # As with mask_in_observation=True.
    tensors = {}
    for key in Graphs._fields:
        if key not in graph:
            raise InputError(f"This is no observation of RepairShopGraph-v0: it has no {key!r}.")
        try:
            tensor = torch.as_tensor(graph[key])
        except (TypeError, ValueError, RuntimeError) as error:
            raise InputError(f"The observation's {key!r} must be an array of numbers.") from error
        if key.endswith("_mask"):
            tensors[key] = tensor.bool()
        elif key in _EDGE_KINDS:
            tensors[key] = tensor.long()
        else:
            tensors[key] = tensor if tensor.is_floating_point() else tensor.float()
    return tensors


def _check_shapes(tensors: Mapping[str, "Tensor"]) -> None:
    """Refuse a batch whose arrays do not describe the same graphs."""
    if tensors["shop"].ndim != 2 or not len(tensors["shop"]):
        raise InputError(
            "to_pyg takes one observation, or a batch of one or more along the first axis. Flatten "
            "any other leading axes, such as time, into that one."
        )
    graphs = len(tensors["shop"])
    for kind in (*_NODE_KINDS, *_EDGE_KINDS):
        values, mask = tensors[kind], tensors[f"{kind}_mask"]
        masked_axis = 1 if kind in _NODE_KINDS else 2
        is_table = values.ndim == 3 and len(values) == graphs
        if not is_table or mask.shape != (graphs, values.shape[masked_axis]):
            raise InputError(
                f"The shapes of the observation's {kind!r}, '{kind}_mask' and 'shop' do not agree."
            )
    if tensors["action_mask"].shape != (graphs, tensors["order"].shape[1] + 1):
        raise InputError("The shapes of the observation's 'action_mask' and 'order' do not agree.")


def _joined_edges(tensors: Mapping[str, "Tensor"], kind: str) -> "Tensor":
    """Return the real edges of all graphs, with nodes numbered through the batch: (2, edges)."""
    edges = tensors[kind]  # (graphs, 2, edges)
    graph, column = tensors[f"{kind}_mask"].nonzero(as_tuple=True)
    nodes_per_graph = edges.new_tensor([tensors[end].shape[1] for end in kind.split("_to_")])
    return (edges[graph, :, column] + graph.unsqueeze(1) * nodes_per_graph).T.contiguous()


def _mark_graphs(batch: "HeteroData", edge_counts: Mapping[EdgeType, "Tensor"]) -> None:
    """Tell a ``Batch`` which nodes and edges are each graph's, for pooling and for `get_example`.

    PyTorch Geometric has no public way to make one but from a list. It keeps where each graph's
    part of an attribute begins in `_slice_dict`, and what was added to its values in `_inc_dict`.
    """
    import torch

    graphs, device = len(batch.shop), batch.shop.device
    rows = torch.arange(graphs + 1)
    unshifted = torch.zeros(graphs, dtype=torch.long)
    slices: dict[Any, Any] = {"shop": rows, "action_mask": rows}
    shifts: dict[Any, Any] = {"shop": unshifted, "action_mask": unshifted}
    first_nodes = {}
    for kind in _NODE_KINDS:
        nodes_per_graph = len(batch[kind].x) // graphs
        first_nodes[kind] = rows * nodes_per_graph
        batch[kind].batch = rows[:-1].to(device).repeat_interleave(nodes_per_graph)
        batch[kind].ptr = first_nodes[kind].to(device)
        slices[kind] = {"x": first_nodes[kind], "mask": first_nodes[kind]}
        shifts[kind] = {"x": unshifted, "mask": unshifted}
    for edge_type, counts in edge_counts.items():
        source, _, target = edge_type
        first_edges = torch.cat([rows[:1], counts.cumsum(0).cpu()])
        both_ends = torch.stack([first_nodes[source][:-1], first_nodes[target][:-1]], dim=1)
        slices[edge_type] = {"edge_index": first_edges}
        shifts[edge_type] = {"edge_index": both_ends.unsqueeze(2)}
    batch._num_graphs, batch._slice_dict, batch._inc_dict = graphs, slices, shifts
