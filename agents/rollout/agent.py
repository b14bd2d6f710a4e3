"""The agent: it gathers plans at each check, and drops the worse half until one is left."""

import math
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.baselines.rescheduling import Rescheduler
from repair_gym.errors import InputError, check_whole_number
from repair_gym.interface import Block, Values, block_from_observation, observe, open_shop
from repair_gym.seeds import agent_generator
from repair_gym.suites import load_scenarios

from ..network.acting import DispatchPolicy
from ..network.inference import new_memory
from ..network.loading import read_agent
from .futures import simulate
from .variations import Candidate, VariedSearch

_SIMULATIONS_FOR_A_PLAN = 16  # With fewer, more plans would only add noise.
_TRIES_FOR_A_PLAN = 5


class Rollout:
    """Look-ahead on top of the learned search and a learned policy.

    Parameters
    ----------
    budget
        The most simulations at one decision.
    candidates
        The most plans to compare: the search's, the policy's, the optimiser's, and variations on
        the first.
    depth
        The waves that a simulation plays, after which the critic values what is left.
    optimiser
        Whether to count LBBD's plan for the next three waves among the candidates.
    policy
        ``"ppo"``, or the folder of a run on ``RepairShopDispatch-v0``.
    """

    def __init__(
        self,
        budget: int = 1600,
        candidates: int = 8,
        depth: int = 4,
        optimiser: bool = False,
        policy: str | Path = "ppo",
    ) -> None:
        self._budget = check_whole_number("budget", budget, 1, 10_000_000)
        self._depth = check_whole_number("depth", depth, 1, 10_000)
        affordable = max(self._budget // _SIMULATIONS_FOR_A_PLAN, min(self._budget, 2))
        self._candidates = min(check_whole_number("candidates", candidates, 1, 1000), affordable)
        if not isinstance(optimiser, bool):
            raise InputError(f"optimiser must be true or false, not {optimiser!r}.")
        description, weights = read_agent(str(policy))
        if description.environment != "RepairShopDispatch-v0":
            raise InputError(f"{policy} was not trained on RepairShopDispatch-v0.")
        self._policy, self._search = DispatchPolicy(weights), VariedSearch()
        self._optimiser = Rescheduler("lbbd", every="f", budget=0.1) if optimiser else None
        settings = f"{budget} {candidates} {depth} {optimiser}"
        self.weights_fingerprint = f"{self._policy.weights_fingerprint} {settings}"
        self._begin(None)

    def reset(self, seed: int | None = None) -> None:
        _warm_up()
        self._begin(seed)

    def act(self, observation: Observation) -> Values:
        block = block_from_observation(observation)
        # Between two checks a working shop asks many times, and the search alone answers.
        next_check = int(open_shop(block).head["next_check"])
        wanted = 1 if next_check == self._next_check else self._candidates
        self._next_check = next_check
        own, *varied = self._search.propose(block, self._keys(_TRIES_FOR_A_PLAN * (wanted - 1)))
        others = self._other_actions(observation, block) if wanted > 1 else []
        different: dict[bytes, Candidate] = {}
        for plan in [own, *(own._replace(action=action) for action in others), *varied]:
            different.setdefault(plan.action.tobytes(), plan)
        plans = list(different.values())[:wanted]
        best = self._choose(block, [plan.action for plan in plans])
        self.counts["changed_plans"] += best != 0
        self._search.adopt(block, plans[best])
        return plans[best].action

    def _begin(self, seed: int | None) -> None:
        self._generator, self._next_check = agent_generator(seed), -1
        self.counts = {"simulations": 0, "changed_plans": 0}
        self._search.reset()
        if self._optimiser is not None:
            self._optimiser.reset()

    def _other_actions(self, observation: Observation, block: Block) -> list[Values]:
        action = np.ones(observation["duration"].shape, np.float32)
        self._policy.decide(block.copy(), action)
        return [action] if self._optimiser is None else [action, self._optimiser.act(observation)]

    def _choose(self, block: Block, actions: list[Values]) -> int:
        """Successive halving, with the same futures for all plans. A tie goes to the earlier."""
        left, totals = list(range(len(actions))), np.zeros(len(actions))
        rounds = math.ceil(math.log2(len(actions)))
        memory = new_memory(self._policy.network, open_shop(block).sizes.aircraft)
        for _ in range(rounds):
            keys = self._keys(self._budget // (rounds * len(left)))
            for plan in left:
                totals[plan] += simulate(block, actions[plan], memory, keys, self._depth).sum()
            self.counts["simulations"] += len(keys) * len(left)
            left = sorted(left, key=lambda plan: (-totals[plan], plan))[: math.ceil(len(left) / 2)]
        return left[0]

    def _keys(self, count: int) -> NDArray[np.uint64]:
        return self._generator.integers(2**64, size=count, dtype=np.uint64)


@cache
def _warm_up() -> None:
    """Plan for a toy shop, so that no measured decision includes loading the compiled code."""
    agent, observation = Rollout(budget=2), observe(load_scenarios("toy")[0])
    action = agent.act(observation)
    agent._choose(block_from_observation(observation), [action, action])
