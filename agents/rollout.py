"""``rollout``: try several plans on sampled futures, and keep the best."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.baselines.rescheduling import Rescheduler
from repair_gym.errors import InputError, check_whole_number
from repair_gym.interface import (
    NEVER,
    Block,
    Values,
    action_from_starts,
    block_from_observation,
    observed_sizes,
)
from repair_gym.seeds import agent_generator

from .lookahead import simulate
from .network.acting import Starts, plan_to_epoch, warm_up
from .network.inference import Workspace, network_from_weights, new_workspace
from .network.loading import read_agent
from .network.storage import fingerprint

_SIMULATIONS_FOR_A_PLAN = 16  # With fewer, more plans would only add noise.
_TRIES_FOR_A_PLAN = 6
_MOST_NOISE = 3.0  # In units of the policy's own randomness.


class Rollout:
    """Look-ahead on top of a learned policy.

    Parameters
    ----------
    budget
        The most simulations at one epoch.
    candidates
        The most plans to compare: the policy's own, the optimiser's, and variations on the first.
    depth
        The waves that a simulation plays, after which the critic values what is left.
    optimiser
        Whether to count LBBD's plan for the next three waves among the candidates.
    policy
        ``"ppo"``, or the folder of a run on ``RepairShopDispatch-v0``.
    """

    def __init__(
        self,
        budget: int = 600,
        candidates: int = 12,
        depth: int = 3,
        optimiser: bool = True,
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
        self._network = network_from_weights(weights)
        self._optimiser = Rescheduler("lbbd", every="f", budget=0.1) if optimiser else None
        settings = f"{budget} {candidates} {depth} {optimiser}"
        self.weights_fingerprint = f"{fingerprint(weights)} {settings}"
        self.reset()

    def reset(self, seed: int | None = None) -> None:
        self._generator = agent_generator(seed)
        self.counts = {"simulations": 0, "changed_plans": 0}
        block, starts, space = warm_up(self._network)
        simulate(
            block,
            np.ones(starts.shape, np.float32),
            self._network,
            space,
            self._keys(0),
            self._depth,
        )
        if self._optimiser is not None:
            self._optimiser.reset()

    def act(self, observation: Observation) -> Values:
        block = block_from_observation(observation)
        space = new_workspace(self._network, observed_sizes(observation).aircraft)
        plans: dict[bytes, Starts] = {}
        for starts in self._propose(observation, block, space):
            plans.setdefault(starts.tobytes(), starts)
            if len(plans) == self._candidates:
                break
        different = [action_from_starts(observation, starts) for starts in plans.values()]
        best = self._choose(block, space, different)
        self.counts["changed_plans"] += best != 0
        return different[best]

    def _propose(
        self, observation: Observation, block: Block, space: Workspace
    ) -> Iterator[Starts]:
        """Yield plans up to the next check: the policy's own, then ever less likely ones."""
        keys = self._keys(_TRIES_FOR_A_PLAN * self._candidates)
        for attempt, key in enumerate(keys):
            noise = _MOST_NOISE * attempt / len(keys)
            yield plan_to_epoch(block.copy(), self._network, space, noise, key)
            if attempt == 0 and self._optimiser is not None:
                yield _starts_before_check(observation, self._optimiser.act(observation))

    def _choose(self, block: Block, space: Workspace, plans: list[Values]) -> int:
        """Successive halving, with the same futures for all plans. A tie goes to the earlier."""
        left, totals = list(range(len(plans))), np.zeros(len(plans))
        rounds = math.ceil(math.log2(len(plans)))
        for _ in range(rounds):
            keys = self._keys(self._budget // (rounds * len(left)))
            for plan in left:
                returns = simulate(block, plans[plan], self._network, space, keys, self._depth)
                totals[plan] += returns.sum()
            self.counts["simulations"] += len(keys) * len(left)
            left = sorted(left, key=lambda plan: (-totals[plan], plan))[: math.ceil(len(left) / 2)]
        return left[0]

    def _keys(self, count: int) -> NDArray[np.uint64]:
        return self._generator.integers(2**64, size=count, dtype=np.uint64)


def _starts_before_check(observation: Observation, action: Values) -> Starts:
    """Undo `action_from_starts`."""
    aircraft, trades, *_ = observed_sizes(observation)
    now, next_check = int(observation["time"][0]), int(observation["next_check"][0])
    starts = now + np.round(action[:aircraft, :trades].astype(float) * (next_check - now))
    return np.where(starts < next_check, starts, NEVER).astype(np.int64, order="C")
