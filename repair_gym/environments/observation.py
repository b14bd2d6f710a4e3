"""The observation of ``RepairShop-v0``: the whole public state, as named arrays."""

from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from ..agent import Observation
from ..errors import InputError
from ..model.limits import MAX_AIRCRAFT, MAX_CREW, MAX_NEEDS, MAX_RATE, MAX_TIME, MAX_WAVES
from ..simulator.compiler import inner
from ..simulator.loading import CHECK_FACTS, TRADE_FACTS
from ..simulator.setup import prepare
from ..simulator.state import (
    FLYING,
    IN_SHOP,
    NO_REPAIR,
    NOBODY,
    RUNNING,
    Block,
    Shop,
    Sizes,
    blank_shop,
    block_size,
)


class Arrays(NamedTuple):
    """One entry for each key of the observation. Times are absolute, and padding is zero."""

    time: Any
    next_check: Any
    next_wave: Any  # Also the number of waves that have taken off.
    aircraft_mask: Any
    aircraft_type: Any
    status: Any  # READY, FLYING or IN_SHOP
    failure_rate: Any
    lands_at: Any  # Zero unless it is flying.
    arrived: Any  # Zero unless it is in the shop.
    repair_status: Any  # NO_REPAIR, WAITING or RUNNING
    duration: Any  # For a running repair, the time left.
    crew: Any
    trade_mask: Any
    capacity: Any
    probability: Any
    min_duration: Any
    max_duration: Any
    min_crew: Any
    max_crew: Any
    type_mask: Any
    wave_mask: Any
    wave_start: Any
    wave_end: Any
    needs: Any
    checks: Any  # The pre-flight factor, the post-flight factor and the wear in percent.
    ignore_capacity: Any


def observation_space(sizes: Sizes) -> spaces.Dict:
    """Return the space. Its bounds depend on no scenario, so equal sizes give equal spaces."""

    def whole(high: int, *shape: int) -> spaces.Box:
        return spaces.Box(0, high, shape, np.int32)

    def real(high: float, *shape: int) -> spaces.Box:
        return spaces.Box(0, high, shape, np.float64)

    aircraft, trades, types, waves = sizes
    boxes = Arrays(
        time=whole(MAX_TIME, 1),
        next_check=whole(MAX_TIME, 1),
        next_wave=whole(MAX_WAVES, 1),
        aircraft_mask=whole(1, aircraft),
        aircraft_type=whole(MAX_AIRCRAFT, aircraft),
        status=whole(int(IN_SHOP), aircraft),
        failure_rate=real(MAX_RATE, aircraft),
        lands_at=whole(MAX_TIME, aircraft),
        arrived=whole(MAX_TIME, aircraft),
        repair_status=whole(int(RUNNING), aircraft, trades),
        duration=whole(MAX_TIME, aircraft, trades),
        crew=whole(MAX_CREW, aircraft, trades),
        trade_mask=whole(1, trades),
        capacity=whole(MAX_CREW, trades),
        probability=real(1, trades),
        min_duration=whole(MAX_TIME, trades),
        max_duration=whole(MAX_TIME, trades),
        min_crew=whole(MAX_CREW, trades),
        max_crew=whole(MAX_CREW, trades),
        type_mask=whole(1, types),
        wave_mask=whole(1, waves),
        wave_start=whole(MAX_TIME, waves),
        wave_end=whole(MAX_TIME, waves),
        needs=whole(MAX_NEEDS, waves, types),
        checks=real(MAX_RATE, 3),
        ignore_capacity=whole(1, 1),
    )
    return spaces.Dict(boxes._asdict())


def shapes_of(space: spaces.Dict) -> dict[str, tuple[int, ...]]:
    """Return the shape of each array of an observation."""
    return {key: box.shape or () for key, box in space.items()}


def new_arrays(space: spaces.Dict, shops: int) -> Arrays:
    """Return zeroed arrays with a leading axis, for the two functions below to write to."""
    shapes = shapes_of(space).items()
    return Arrays(**{key: np.zeros((shops, *shape), space[key].dtype) for key, shape in shapes})


@inner
def write_fixed(shop: Shop, out: Arrays, row: int) -> None:
    """Write what stays the same during an episode, to arrays that are zero in this row."""
    for aircraft, plane in enumerate(shop.aircraft):
        out.aircraft_mask[row, aircraft], out.aircraft_type[row, aircraft] = 1, plane.type
    for trade, pool in enumerate(shop.trades):
        out.trade_mask[row, trade], out.capacity[row, trade] = 1, pool.capacity
        out.probability[row, trade] = pool.probability
        out.min_duration[row, trade] = pool.min_duration
        out.max_duration[row, trade] = pool.max_duration
        out.min_crew[row, trade], out.max_crew[row, trade] = pool.min_crew, pool.max_crew
    for wave, record in enumerate(shop.waves):
        out.wave_mask[row, wave] = 1
        out.wave_start[row, wave], out.wave_end[row, wave] = record.start, record.end
        for aircraft_type in range(len(shop.types)):
            out.type_mask[row, aircraft_type] = 1
            out.needs[row, wave, aircraft_type] = shop.needs[wave, aircraft_type]
    head = shop.head
    out.checks[row, 0], out.checks[row, 1] = head.pre_flight_factor, head.post_flight_factor
    out.checks[row, 2], out.ignore_capacity[row, 0] = head.wear_percent, head.ignore_capacity


@inner
def write_changing(shop: Shop, out: Arrays, row: int) -> None:
    """Write what changes from step to step."""
    head = shop.head
    out.time[row, 0], out.next_check[row, 0] = head.time, head.next_check
    out.next_wave[row, 0] = head.next_wave
    for aircraft, plane in enumerate(shop.aircraft):
        out.status[row, aircraft], out.failure_rate[row, aircraft] = (
            plane.status,
            plane.failure_rate,
        )
        out.lands_at[row, aircraft] = plane.lands_at if plane.status == FLYING else 0
        out.arrived[row, aircraft] = plane.arrived if plane.status == IN_SHOP else 0
        for trade in range(len(shop.trades)):
            repair = shop.repairs[trade, aircraft]
            left = repair.end - head.time if repair.status == RUNNING else repair.duration
            out.repair_status[row, aircraft, trade] = repair.status
            out.duration[row, aircraft, trade] = left if repair.status != NO_REPAIR else 0
            out.crew[row, aircraft, trade] = repair.crew if repair.status != NO_REPAIR else 0


def observed_sizes(observation: Observation) -> Sizes:
    """Return the real dimensions of an observed shop, without the padding."""
    if not isinstance(observation, dict) or not observation.keys() >= set(Arrays._fields):
        raise InputError("Agents need an observation of RepairShop-v0, as the environment gave it.")
    if observation["time"].shape != (1,):
        raise InputError("Agents take the observation of one environment, not of a batch.")
    masks = ("aircraft_mask", "trade_mask", "type_mask", "wave_mask")
    return Sizes(*(int(np.count_nonzero(observation[mask])) for mask in masks))


def block_from_observation(observation: Observation) -> Block:
    """Return an agent's own copy of the shop. It holds nothing of the episode's luck."""
    aircraft, trades, types, waves = sizes = observed_sizes(observation)
    kinds, next_wave = observation["aircraft_type"][:aircraft], observation["next_wave"][0]
    if min(sizes) < 1 or not (0 <= kinds.min() <= kinds.max() < types and 0 <= next_wave <= waves):
        raise InputError("The observation describes no shop. Was it scaled or changed?")
    block = np.empty(block_size(sizes), np.uint8)
    shop = blank_shop(block, *sizes)
    for fact in ("time", "next_check", "next_wave", "ignore_capacity"):
        shop.head[fact] = observation[fact][0]
    for fact, value in zip(CHECK_FACTS, observation["checks"], strict=True):
        shop.head[fact] = value
    for fact in TRADE_FACTS:
        shop.trades[fact] = observation[fact][:trades]
    for fact in ("status", "failure_rate", "lands_at", "arrived"):
        shop.aircraft[fact] = observation[fact][:aircraft]
    shop.aircraft["type"], shop.aircraft["wave"] = kinds, NOBODY
    for fact, key in (("status", "repair_status"), ("duration", "duration"), ("crew", "crew")):
        shop.repairs[fact] = observation[key][:aircraft, :trades].T
    shop.waves["start"] = observation["wave_start"][:waves]
    shop.waves["end"] = observation["wave_end"][:waves]
    shop.needs[:] = observation["needs"][:waves, :types]
    prepare(block)
    return block
