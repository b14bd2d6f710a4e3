"""All that ``baselines`` and ``agents`` may use of the simulator. It is not public.

An agent sees observations. To look ahead it builds its own shop from one, and drives that with the
same functions as the environments do.
"""

from .environments.actions import action_from_starts
from .environments.feature_names import (
    AIRCRAFT_FEATURES,
    AIRCRAFT_WORKING_FEATURES,
    SHOP_FEATURES,
    SHOP_WORKING_FEATURES,
    Features,
    feature_space,
)
from .environments.features import write_features
from .environments.forecasting import Timetable, duty, follow, observe
from .environments.observation import (
    block_from_observation,
    observation_space,
    observed_sizes,
    shapes_of,
)
from .environments.source import begin_episode
from .environments.working_features import write_working_features
from .model.facts import FLYING, IN_SHOP, PLANNED, READY, RUNNING, WAITING, Sizes
from .simulator.checks import is_over
from .simulator.compiler import allocating, compiled, inlined, inner
from .simulator.dispatching import asking_trade, find_pick_before_epoch, pick, run_to_next_pick
from .simulator.layout import Block, Shop, open_shop
from .simulator.loading import order_rows, sizes_of
from .simulator.luck import Key, branch, uniform
from .simulator.placement import clear, first_fit, new_profile, place_in_order, reserve
from .simulator.scheduling import Values, run_to_next_epoch
from .simulator.setup import give_luck
from .simulator.state import NEVER

__all__ = [
    "AIRCRAFT_FEATURES", "AIRCRAFT_WORKING_FEATURES", "FLYING", "IN_SHOP", "NEVER", "PLANNED",
    "READY", "RUNNING", "SHOP_FEATURES", "SHOP_WORKING_FEATURES", "WAITING", "Block", "Features",
    "Key", "Shop", "Sizes", "Timetable", "Values", "action_from_starts", "allocating", "asking_trade",
    "begin_episode",
    "block_from_observation", "branch", "clear", "compiled", "duty", "feature_space",
    "find_pick_before_epoch", "first_fit", "follow", "give_luck", "inlined", "inner", "is_over",
    "new_profile", "observation_space", "observe", "observed_sizes", "open_shop", "order_rows",
    "pick", "place_in_order", "reserve", "run_to_next_epoch", "run_to_next_pick", "shapes_of",
    "sizes_of", "uniform", "write_features", "write_working_features",
]  # fmt: skip
