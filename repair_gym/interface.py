"""All that our agents and baselines may use of a shop's state. It is not public.

An agent sees observations. From one it may build a shop of its own, or a `Simulator`. Modules that
hold no state, such as `jit` and the work table, are imported directly. So no agent can read the
random numbers of the episode that it plays. ``tests/project/test_imports.py`` checks the imports.
"""

# ruff: noqa: F401

from .environments.actions import action_from_starts
from .environments.observations.checking import checked_observation
from .environments.observations.observed_work import is_working, known_orders, observed_work
from .environments.observations.playback import Timetable, duty, follow, observe, with_order_table
from .environments.observations.public_state import (
    block_from_observation,
    observation_space,
    observed_sizes,
)
from .jit import view
from .playing.compiled_agents import (
    FEATURES,
    GRAPH,
    CompiledDispatcher,
    CompiledScheduler,
    DispatchFeatures,
    Observer,
    dispatcher_loop,
    scheduler_loop,
)
from .playing.loop import CheckingAgent, Policy, is_fast_agent
from .playing.simulator import Simulator, blocks_of
from .simulator.drivers.dispatching import run_to_next_pick
from .simulator.drivers.scheduling import Values
from .simulator.history.records import scheduled_records
from .simulator.history.waits import find_waits
from .simulator.rules.starting import has_any_choice, may_start_order
from .simulator.state.layout import Block, Shop, open_shop
from .simulator.state.loading import order_rows
from .simulator.state.queues import waiting_area
from .simulator.state.tables import NEVER
