"""A repair shop that keeps a fleet flying, as a Gymnasium environment."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import gymnasium

from .lazy import lazy_names
from .moved import MovedModules

if TYPE_CHECKING:
    from .agent import Agent
    from .agents.policies.policy_agent import from_policy
    from .agents.policies.teacher import Teacher
    from .benchmarking import benchmark
    from .environments.actions import action_from_starts
    from .environments.observations.pyg import to_pyg
    from .environments.sb3 import make_sb3_vec_env
    from .errors import InputError, RunError
    from .evaluation import evaluate
    from .playing.simulator import Simulator
    from .registry import make_agent
    from .scenarios import Scenario, save_scenario
    from .suites import draw_shop, load_scenario, load_scenarios, paper_dynamic, paper_static

__version__ = "0.4.0"
__all__ = [
    "Agent",
    "InputError",
    "RunError",
    "Scenario",
    "Simulator",
    "Teacher",
    "action_from_starts",
    "benchmark",
    "draw_shop",
    "evaluate",
    "from_policy",
    "load_scenario",
    "load_scenarios",
    "make_agent",
    "make_sb3_vec_env",
    "paper_dynamic",
    "paper_static",
    "save_scenario",
    "to_pyg",
]

# Each name is loaded on first use, so that importing the package costs little beyond Gymnasium.
_HOMES = {
    "Agent": ".agent",
    "InputError": ".errors",
    "RunError": ".errors",
    "Scenario": ".scenarios",
    "Simulator": ".playing.simulator",
    "Teacher": ".agents.policies.teacher",
    "action_from_starts": ".environments.actions",
    "benchmark": ".benchmarking",
    "draw_shop": ".suites",
    "evaluate": ".evaluation",
    "from_policy": ".agents.policies.policy_agent",
    "load_scenario": ".suites",
    "load_scenarios": ".suites",
    "make_agent": ".registry",
    "make_sb3_vec_env": ".environments.sb3",
    "paper_dynamic": ".suites",
    "paper_static": ".suites",
    "save_scenario": ".scenarios",
    "to_pyg": ".environments.observations.pyg",
    "agents": ".agents",
    "baselines": ".baselines",
    "benchmarking": ".benchmarking",
    "evaluation": ".evaluation",
    "figures": ".figures",
    "fitting": ".fitting",
    "planning": ".planning",
    "scenarios": ".scenarios",
    "studies": ".studies",
}
__getattr__: Any = lazy_names(__name__, _HOMES)

# In a checkout, agents/, baselines/ and configs/ lie beside this folder, not in it.
if not (Path(__file__).parent / "baselines").is_dir():
    __path__.append(str(Path(__file__).parent.parent))

sys.meta_path.append(MovedModules())

gymnasium.register(
    "RepairShop-v0",
    entry_point="repair_gym.environments.schedule:RepairShopEnv",
    vector_entry_point="repair_gym.environments.vector:RepairShopVectorEnv",
)
gymnasium.register(
    "RepairShopDispatch-v0",
    entry_point="repair_gym.environments.dispatch:RepairShopDispatchEnv",
    vector_entry_point="repair_gym.environments.vector:RepairShopDispatchVectorEnv",
)
gymnasium.register(
    "RepairShopGraph-v0",
    entry_point="repair_gym.environments.graph:RepairShopGraphEnv",
    vector_entry_point="repair_gym.environments.graph:RepairShopGraphVectorEnv",
)
