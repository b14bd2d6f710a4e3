"""Compiling ahead of time all the code that any command or environment can need.

Numba compiles a function on first use, once for each combination of its arguments' types. Those
types depend on the kind of shop, so this uses every part of the package on a small shop of each
kind.
"""

import io
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr
from functools import partial
from itertools import product
from typing import Any

import gymnasium

from .agents.network.batches import batch_inputs
from .agents.network.loading import read_agent
from .agents.policies.policy_agent import from_policy
from .agents.policies.teacher import Teacher
from .agents.training.collecting import Collector
from .agents.training.config import TrainingConfig
from .baselines import check_schedule, solve
from .errors import InputError
from .evaluation import evaluate
from .jit.cache import cache_folder, storage_errors
from .model import Checks, Scenario
from .planning import plan
from .playing.simulator import Simulator
from .registry import make_agent
from .runs import Task, run_tasks
from .runs.task import Record
from .suites import load_scenario, paper_static

_Use = Callable[[Scenario], object]

_ENVIRONMENTS = ("RepairShop-v0", "RepairShopDispatch-v0", "RepairShopGraph-v0")
_SHIPPED_NETWORKS = {"RepairShopDispatch-v0": "ppo-dispatch", "RepairShopGraph-v0": "ppo"}
# The agents in one row share compiled code, and later rows use that of earlier ones.
_AGENTS = (
    ("fifo", "random"),
    ("index",),
    ("search",),
    ("learned-search",),
    ("ppo-dispatch", "ppo-v0", "imitation"),
    ("ppo",),
    ("dispatch", "lbbd", "lbbd:objective=value"),
    ("rollout", "rollout:policy=ppo"),
)
# Each layout has its own compiled code. These example shops stand for those that have it.
_EXAMPLES = {"compact": ("squadron",), "order table": ("flight-line", "hangar")}


def compile_everything(jobs: int) -> None:
    """Fill the cache, with a progress bar. Fail if anything cannot be stored.

    The work is divided so that processes which run side by side seldom compile the same function.
    """
    parts: dict[str, list[_Use]] = {
        name: [partial(_use_environment, name)] for name in _ENVIRONMENTS
    }
    parts |= {names[0]: [partial(_play, name) for name in names] for names in _AGENTS}
    parts |= {f"training on {name}": [partial(_train, name)] for name in _SHIPPED_NETWORKS}
    parts["solve"] = [_solve, _play_padded]
    parts["plan"] = [_plan]
    tasks = [
        Task({"part": part, "layout": layout}, partial(_compile_part, uses, examples, jobs > 1))
        for part, uses in parts.items()
        for layout, examples in _EXAMPLES.items()
    ]
    with warnings.catch_warnings():
        # Compiling takes so much memory that loky renews its workers, which does no harm.
        warnings.filterwarnings("ignore", module="loky")
        run_tasks(tasks, jobs=jobs, progress="Compiling")


def _compile_part(uses: list[_Use], examples: tuple[str, ...], is_worker: bool) -> Record:
    if is_worker:  # Each would otherwise say that it is compiling, across the progress bar.
        with redirect_stderr(io.StringIO()):
            return _compile_part(uses, examples, is_worker=False)
    with warnings.catch_warnings(action="ignore"):  # They would be about our own examples.
        for shop, use in product(_small_shops(examples), uses):
            use(shop)
            if storage_errors:
                raise InputError(
                    f"Compiled code cannot be kept in {cache_folder()}: {storage_errors[0]} "
                    "Set NUMBA_CACHE_DIR to a folder that you can write to."
                )
    return {}


def _small_shops(examples: tuple[str, ...]) -> list[Scenario]:
    """Return the examples with few waves. Those with shifts are also given without them."""
    shops = [load_scenario(name) for name in examples]
    shops = [shop.model_copy(update={"waves": shop.waves[:3]}) for shop in shops]
    return shops + [shop.model_copy(update={"shifts": ()}) for shop in shops if shop.shifts]


def _use_environment(env_id: str, shop: Scenario) -> None:
    """Step the shop, and shops that are generated in the same layout."""
    _step(env_id, scenario=shop)
    _step(env_id, pad_to={"shifts": 1} if shop.is_working else None)
    if env_id == "RepairShop-v0":
        _step(env_id, scenario=shop, actions="orders")
        _finish_episode(shop)


def _step(env_id: str, **settings: Any) -> None:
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


def _play_padded(shop: Scenario) -> None:
    """A paper shop gets the order-table layout when its spaces are padded for working shops."""
    if shop.is_working:
        return
    observation, _ = gymnasium.make("RepairShop-v0", scenario=shop, pad_to={"shifts": 1}).reset(
        seed=0
    )
    for agent in (make_agent("search"), from_policy(lambda _, info: info["action_mask"].argmax())):
        agent.reset(seed=0)
        agent.act(observation)


def _solve(shop: Scenario) -> None:
    check_schedule(shop, solve(shop, "dispatch").schedule)
    solve(paper_static(10), "dispatch")


def _plan(shop: Scenario) -> None:
    plan(shop, what_if=True, tolerance=0.2, progress=False).draw()
    # A named agent plays in the shop's own layout. A shop without failures goes to the scheduler.
    plan(shop, "fifo", tolerance=0.2, progress=False)
    no_failures = Checks(pre_flight_factor=0, post_flight_factor=0)
    plan(shop.model_copy(update={"checks": no_failures}), tolerance=0.2, progress=False)


def _train(env_id: str, shop: Scenario) -> None:
    """Run the compiled parts of training, which need no torch."""
    _, weights = read_agent(_SHIPPED_NETWORKS[env_id])
    for imitate in (False, True):
        settings = {"environment": env_id, "environments": 1, "rollout_steps": 2}
        config = TrainingConfig.model_validate(settings | {"imitate": imitate})
        Collector([shop], config, seed=0).collect(weights)
    batch_inputs(gymnasium.make_vec(env_id, 2, scenario=shop).reset(seed=0)[0])
