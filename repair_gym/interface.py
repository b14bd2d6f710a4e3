"""All that our agents and baselines may use of a shop's state. It is not public.

An agent sees observations. From one it may build a shop of its own, or a `Simulator`. Modules that
hold no state, such as the compiler and the table of the waiting work, are imported directly.
"""

# ruff: noqa: F401

from .environments.actions import action_from_starts
from .environments.checking import checked_observation
from .environments.forecasting import Timetable, as_wide, duty, follow, observe
from .environments.observation import block_from_observation, observation_space, observed_sizes
from .environments.observed_work import is_working, known_orders, observed_work
from .playing.compiled_agents import Planner, planning_loop
from .playing.loop import Policy, is_player
from .playing.pickers import FEATURES, GRAPH, Picker, Seen, Sight, picking_loop
from .playing.simulator import Simulator, blocks_of
from .simulator.dispatching import run_to_next_pick
from .simulator.history import scheduled_records
from .simulator.layout import Block, Shop, open_shop, view
from .simulator.loading import order_rows
from .simulator.orders import has_any_choice, may_start_order
from .simulator.queues import waiting_area
from .simulator.scheduling import Values
from .simulator.state import NEVER
from .simulator.waits import find_waits
