"""Making and checking actions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..agent import Observation
from ..errors import InputError
from ..model.facts import WAITING
from ..simulator.drivers.scheduling import Values
from .observations.checking import checked_observation


def action_from_starts(observation: Observation, starts: ArrayLike) -> Values:
    """Return the ``RepairShop-v0`` action that starts the waiting repairs at the given times.

    A schedule that keeps to the capacities is carried out exactly, up to the next check.

    Parameters
    ----------
    observation
        The current observation.
    starts
        Absolute times, of shape (aircraft, trades), with or without the padding. A time that has
        passed means now. One at or after the next check, or NaN, holds the repair back. Entries
        where no repair waits are ignored.

    Returns
    -------
    numpy.ndarray
        The action, of the observation's shape (aircraft, trades). Each start is given as a share of
        the time until the next check, and 1 holds a repair back.

    Raises
    ------
    InputError
        If the observation describes no shop, or `starts` is not an array of numbers of that shape.

    Examples
    --------
    The first check of ``toy`` is at time 4, and its second aircraft needs no repair.

    >>> import gymnasium, repair_gym
    >>> observation, info = gymnasium.make("RepairShop-v0", scenario="toy").reset(seed=0)
    >>> repair_gym.action_from_starts(observation, [[9], [0], [0], [1]]).tolist()
    [[1.0], [1.0], [0.0], [0.25]]
    """
    observation = checked_observation(observation)
    waiting = observation["repair_status"] == WAITING
    times = _as_numbers("The starts", starts, np.float64)
    shape = (
        int(np.count_nonzero(observation["aircraft_mask"])),
        int(np.count_nonzero(observation["trade_mask"])),
    )
    if times.shape not in (shape, waiting.shape):
        raise InputError(
            f"The starts must have shape {shape}, aircraft by trades, not {times.shape}."
        )
    now, next_check = observation["time"][0], observation["next_check"][0]
    action = np.ones(waiting.shape, np.float32)
    share = (times - now) / max(next_check - now, 1)
    # Unlike `minimum`, `fmin` turns NaN into 1, which holds the repair back.
    action[: len(times), : times.shape[1]] = np.maximum(np.fmin(share, 1), 0)
    action[~waiting] = 1
    return action


def checked_values(action: ArrayLike, shape: tuple[int, ...], orders: int = 0) -> Values:
    """Return an action of ``RepairShop-v0``, or a batch of them, as the simulator takes it.

    `shape` ends in (aircraft, trades). If the observation has `orders` rows of orders, an action
    with a value for each of those is accepted too.
    """
    values = _as_numbers("An action", action, np.float32)
    shape_by_orders = (*shape[:-2], orders)
    is_by_orders = orders > 0 and values.shape == shape_by_orders
    if values.shape != shape and not is_by_orders:
        other = f"or {shape_by_orders}, with one for each order, " if orders > 0 else ""
        raise InputError(
            f"An action must have shape {shape}, with a value for each aircraft and trade, "
            f"{other}not {values.shape}."
        )
    if np.count_nonzero(np.isfinite(values)) < values.size:  # It is quicker than `all`.
        index = np.argwhere(~np.isfinite(values))[0].tolist()
        raise InputError(f"The action holds NaN or infinity at {index}. Give values from -1 to 1.")
    return values


def checked_picks(
    action: ArrayLike, shape: tuple[int, ...], wait: int, picked: str
) -> NDArray[np.int64]:
    """Return a discrete action, or a batch of them, as whole numbers.

    `wait` is the largest action. `picked` says what the others are the index of, such as "an
    aircraft".
    """
    try:
        picks = np.asarray(action)
    except ValueError:  # Its rows differ in length.
        raise InputError(f"The action must have shape {shape}. Got {action!r}.") from None
    if picks.shape != shape:
        raise InputError(f"The action must have shape {shape}, not {picks.shape}.")
    if picks.dtype.kind in "iu":
        # Negative numbers become huge, so one `max` tests both bounds. For 16 shops that takes
        # 2.9 µs, against 3.7 µs with a `min` too.
        unsigned = picks.astype(np.uint64)
        if unsigned.max() <= wait:
            return unsigned.view(np.int64)
    raise InputError(
        f"An action must be a whole number: {picked}'s index, or {wait} to wait. Got {action!r}."
    )


def _as_numbers(name: str, value: ArrayLike, dtype: type) -> NDArray[Any]:
    try:
        return np.array(value, dtype, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from error
