"""A trained agent's folder: ``agent.json`` describes the plain arrays in ``weights.npz``.

Nothing is ever unpickled, so a folder from a stranger runs no code.
"""

import hashlib
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, model_validator

from repair_gym.errors import InputError
from repair_gym.folders import Files, replace_files
from repair_gym.scenarios.documents import read_document

Weights = dict[str, NDArray[Any]]
Environment = Literal["RepairShopDispatch-v0", "RepairShopGraph-v0", "RepairShop-v0"]

DESCRIPTION_FILE, WEIGHTS_FILE = "agent.json", "weights.npz"
SHIPPED = Path(__file__).parent.parent


class Description(BaseModel):
    """What ``agent.json`` holds. The format also stands for the network's inputs and layers."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    # Format 2 adds layers that read derived and working features, and format 3 the graph's network.
    # Format 4 adds a tenth size, for a network with a fixed input that sees named visits.
    format: Literal[1, 2, 3, 4]
    environment: Environment
    width: Annotated[int, Field(ge=1, le=4096)]
    # The padded aircraft, trades, types and waves of a network with a fixed input.
    # For working shops, its orders and shifts follow, and then the axes of work packages.
    sizes: Annotated[tuple[NonNegativeInt, ...], Field(min_length=4, max_length=10)] | None = None

    @property
    def is_extended(self) -> bool:
        """Whether the network has the extra layers."""
        return self.format > 1

    @property
    def is_graph(self) -> bool:
        return self.environment == "RepairShopGraph-v0"

    @model_validator(mode="after")
    def _check_sizes(self) -> "Description":
        if self.environment == "RepairShop-v0" and self.sizes is None:
            raise ValueError("an agent for RepairShop-v0 needs its sizes")
        if self.is_graph and (self.format < 3 or self.sizes):
            raise ValueError("an agent for RepairShopGraph-v0 has format 3, and no sizes")
        if self.sizes and 0 in self.sizes[:4]:
            raise ValueError("its first four sizes must be at least 1")
        return self


def save_agent(folder: Path, description: Description, weights: Weights) -> None:
    """Write both of an agent's files, or neither."""
    replace_files(agent_files(folder, description, weights))


def agent_files(folder: Path, description: Description, weights: Weights) -> Files:
    """Return the content of an agent's two files, by their paths in a folder."""
    text = json.dumps(description.model_dump(exclude_none=True), indent=1) + "\n"
    return {folder / WEIGHTS_FILE: pack_arrays(weights), folder / DESCRIPTION_FILE: text}


def read_description(folder: Path) -> Description:
    """Return what a folder says of its agent."""
    if not (folder / DESCRIPTION_FILE).is_file():
        raise InputError(
            f"{folder} is not a trained agent: it has no {DESCRIPTION_FILE}. Give the folder that "
            "`repair-gym train --out` wrote."
        )
    return read_document(folder / DESCRIPTION_FILE, Description)


def read_weights(folder: Path, shapes: Mapping[str, tuple[int, ...]]) -> Weights:
    """Return a folder's weights, which must be finite and have exactly these names and shapes."""
    path = folder / WEIGHTS_FILE
    weights = read_arrays(path)
    for name, shape in shapes.items():
        array = weights.get(name)
        if array is None or array.shape != shape or array.dtype != np.float32:
            raise InputError(
                f"{path} does not fit {DESCRIPTION_FILE}: {name} should hold {shape} 32-bit "
                "floats. Restore the folder, or train again."
            )
        if not np.isfinite(array).all():
            raise InputError(f"{path} is damaged: {name} holds NaN or infinity. Train again.")
    return {name: weights[name] for name in shapes}


def pack_arrays(arrays: Weights) -> bytes:
    """Return named arrays as the content of an ``.npz`` file."""
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)  # type: ignore[arg-type]
    return buffer.getvalue()


def read_arrays(path: Path) -> Weights:
    """Read named arrays, and refuse pickles."""
    if not path.is_file():
        raise InputError(f"{path} is missing. Restore it, or train again.")
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return {name: np.asarray(arrays[name]) for name in arrays.files}
    except Exception as error:  # Zip, zlib and numpy each have errors of their own.
        raise InputError(
            f"{path} is damaged, or holds more than plain arrays. Restore it, or train again."
        ) from error


def fingerprint(weights: Weights) -> str:
    """Return a hash of the weights' values."""
    content = b"".join(name.encode() + weights[name].tobytes() for name in sorted(weights))
    return hashlib.sha256(content).hexdigest()[:16]
