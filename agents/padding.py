"""Fitting a shop to a model whose input has a fixed size."""

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.environments.observations.public_state import shapes_of
from repair_gym.errors import InputError
from repair_gym.model.facts import Sizes


def check_fits(sizes: Sizes, model: Sizes) -> None:
    """Refuse a shop that is larger than a model's input."""
    if sizes.has_order_table and not model.has_order_table:
        raise InputError(
            "The model was trained without shifts, parts or other working rules, so it cannot see "
            "those of this shop. Train it on such shops, or use ppo, which fits any."
        )
    if sizes.packages and not model.packages:
        raise InputError(
            "The model was trained without work packages, so it cannot see those of this shop. "
            "Train it on such shops, or use ppo, which fits any."
        )
    if sizes.named_visits and not model.named_visits:
        raise InputError(
            "The model was trained without repairs that name their visit, so it cannot see those "
            "of this shop. Train it on such shops, or use ppo, which fits any."
        )
    for name, size, most in zip(Sizes._fields, sizes, model, strict=True):
        if size > most:
            raise InputError(
                f"The model was trained for at most {most} {name}, and this shop has {size}. Train "
                "it on a shop this large or with pad_to, or use a policy that fits any size, such "
                "as ppo."
            )


def repadded(observation: Observation, space: spaces.Dict) -> Observation:
    """Return an observation with the padding of another space. A key that it lacks is 0."""
    return {
        key: resized(observation[key], shape) if key in observation else np.zeros(shape, np.int32)
        for key, shape in shapes_of(space).items()
    }


def resized(array: NDArray, shape: tuple[int, ...]) -> NDArray:
    """Return an array cut, or padded with zeros, to a shape."""
    result = np.zeros(shape, array.dtype)
    shared = tuple(slice(min(sizes)) for sizes in zip(shape, array.shape, strict=True))
    result[shared] = array[shared]
    return result
