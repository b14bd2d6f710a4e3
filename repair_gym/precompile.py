"""Compiling ahead of time all the code that any command or environment can need.

Numba compiles a function on first use, once for each combination of its arguments' types. Those
types depend on the kind of shop, so this uses every part of the package on a small shop of each
kind.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import gymnasium

from .agents.network.batches import batch_inputs
from .agents.network.loading import read_agent
from .agents.policies.teacher import Teacher
from .agents.training.collecting import Collector
from .agents.training.config import TrainingConfig
from .baselines import check_schedule, solve
from .errors import InputError
from .evaluation import evaluate
from .jit.cache import cache_folder, storage_errors
from .model import Scenario
from .planning import plan
from .playing.simulator import Simulator
from .registry import AGENTS, make_agent
from .suites import load_scenario, paper_static

Use = Callable[[], object]

_ENVIRONMENTS = ("RepairShop-v0", "RepairShopDispatch-v0", "RepairShopGraph-v0")
_SHIPPED_NETWORKS = {"RepairShopDispatch-v0": "ppo-dispatch", "RepairShopGraph-v0": "ppo"}


def list_uses() -> list[Use]:
    """Return calls that together reach all compiled code."""
    # `optimal` and `relaxed` accept only special shops, and have no compiled code of their own.
    agents = [name for name, entry in AGENTS.items() if not entry.is_method]
    agents = [name for name in agents if name not in ("optimal", "relaxed")]
    agents += ["dispatch", "lbbd", "lbbd:objective=value", "rollout:policy=ppo"]
    uses: list[Use] = [partial(paper_static, 10)]
    uses += [partial(_step, name, None) for name in _ENVIRONMENTS]
    uses += [partial(_step, name, None, pad_to={"shifts": 1}) for name in _ENVIRONMENTS]
    for shop in _shop_of_each_kind():
        uses += [partial(_step, name, shop) for name in _ENVIRONMENTS]
        uses.append(partial(_step, "RepairShop-v0", shop, actions="orders"))
        uses += [partial(_play, name, shop) for name in agents]
        uses += [partial(_finish_episode, shop), partial(_solve, shop), partial(_plan, shop)]
        uses += [partial(_train, name, shop) for name in _SHIPPED_NETWORKS]
    return uses


def compile_use(use: Use) -> None:
    """Make one of the calls, and fail if what it compiled could not be stored."""
    with warnings.catch_warnings(action="ignore"):  # They would be about our own examples.
        use()
    if storage_errors:
        raise InputError(
            f"Compiled code cannot be kept in {cache_folder()}: {storage_errors[0]} "
            "Set NUMBA_CACHE_DIR to a folder that you can write to."
        )


def _shop_of_each_kind() -> list[Scenario]:
    """Return a paper shop, a working shop and one with work packages, with and without shifts."""
    with warnings.catch_warnings(action="ignore"):
        examples = [load_scenario(name) for name in ("squadron", "flight-line", "hangar")]
    shops = [shop.model_copy(update={"waves": shop.waves[:3]}) for shop in examples]
    return shops + [shop.model_copy(update={"shifts": ()}) for shop in shops if shop.shifts]


def _step(env_id: str, shop: Scenario | None, **options: Any) -> None:
    settings: dict[str, Any] = {"scenario": shop, **options}
    for env in (gymnasium.make(env_id, **settings), gymnasium.make_vec(env_id, 2, **settings)):
        env.reset(seed=0)
        env.step(env.action_space.sample())
        env.reset()  # Without a seed, the episode's key follows from the last one's.
        simulator = Simulator(env, seed=0, env_id=env_id)
        simulator.step(simulator.action_space.sample())
        env.close()


def _finish_episode(shop: Scenario) -> None:
    envs = gymnasium.make_vec("RepairShop-v0", 1, scenario=shop)
    envs.reset(seed=0)
    terminated = [False]
    while not terminated[0]:
        terminated = envs.step(envs.action_space.sample())[2].tolist()


def _play(name: str, shop: Scenario) -> None:
    """An agent may have code for a whole episode, for one action, and for a teacher's label."""
    evaluate(shop, name, episodes=1, progress=False)
    agent = make_agent(name)
    agent.reset(seed=0)
    agent.act(gymnasium.make("RepairShop-v0", scenario=shop).reset(seed=0)[0])
    env = gymnasium.make("RepairShopDispatch-v0", scenario=shop)
    env.reset(seed=0)
    Teacher(name).pick(env)


def _solve(shop: Scenario) -> None:
    check_schedule(shop, solve(shop, "dispatch").schedule)


def _plan(shop: Scenario) -> None:
    plan(shop, what_if=True, tolerance=0.2, progress=False).draw()


def _train(env_id: str, shop: Scenario) -> None:
    """Run the compiled parts of training, which need no torch."""
    _, weights = read_agent(_SHIPPED_NETWORKS[env_id])
    for imitate in (False, True):
        settings = {"environment": env_id, "environments": 1, "rollout_steps": 2}
        config = TrainingConfig.model_validate(settings | {"imitate": imitate})
        Collector([shop], config, seed=0).collect(weights)
    batch_inputs(gymnasium.make_vec(env_id, 2, scenario=shop).reset(seed=0)[0])
