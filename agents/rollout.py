"""``rollout``: try several plans on sampled futures, and keep the best."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.environments.actions import action_from_starts
from repair_gym.environments.observation import block_from_observation, observed_sizes
from repair_gym.errors import InputError, check_whole_number
from repair_gym.seeds import agent_generator
from repair_gym.simulator.scheduling import Values
from repair_gym.simulator.state import Block

from .futures import simulate
from .inference import Workspace, network_from_weights, new_workspace
from .learned import read_agent
from .playing import Starts, plan_to_check
from .storage import fingerprint


class Rollout:
    """Look-ahead on top of a learned policy.

    Parameters
    ----------
    budget
        The most simulations at one epoch.
    candidates
        The most plans to compare: the policy's own, and variations that it finds likely.
    depth
        The waves that a simulation plays, after which the critic values what is left.
    policy
        ``"ppo"``, or the folder of a run on ``RepairShopDispatch-v0``.
    """

    def __init__(
        self, budget: int = 400, candidates: int = 8, depth: int = 3, policy: str | Path = "ppo"
    ) -> None:
        self._candidates = check_whole_number("candidates", candidates, 1, 1000)
        self._budget = check_whole_number("budget", budget, 1, 10_000_000)
        self._depth = check_whole_number("depth", depth, 1, 10_000)
        description, weights = read_agent(str(policy))
        if description.sizes is not None:
            raise InputError(
                f"{policy} was trained on RepairShop-v0, and not RepairShopDispatch-v0."
            )
        self._network = network_from_weights(weights)
        self.weights_fingerprint = f"{fingerprint(weights)} {budget} {candidates} {depth}"
        self.noise, self.caution, self.critic, self.extra = 1.5, 0.5, 1.0, None
        self.reset()

    def reset(self, seed: int | None = None) -> None:
        self._generator = agent_generator(seed)
        self.counts = {"simulations": 0, "changed_plans": 0}

    def act(self, observation: Observation) -> Values:
        block = block_from_observation(observation)
        space = new_workspace(self._network, observed_sizes(observation).aircraft)
        plans = self._propose(block, space)
        if self.extra:
            plans += [
                p for p in [self.extra(observation)] if not any((p == q).all() for q in plans)
            ]
        best = self._choose(block, space, plans) if len(plans) > 1 else 0
        self.counts["changed_plans"] += best != 0
        return action_from_starts(observation, plans[best])

    def _propose(self, block: Block, space: Workspace) -> list[Starts]:
        """Return different plans up to the next check, with the policy's own first."""
        wanted = min(self._candidates, 1 + self._budget // 8)
        plans: dict[bytes, Starts] = {}
        tries = 6 * wanted
        for attempt, key in enumerate(self._keys(tries)):
            # The noise grows from 0, so the likeliest variations come first.
            noise = self.noise * attempt / tries * 2
            starts = plan_to_check(block.copy(), self._network, space, noise, key)
            plans.setdefault(starts.tobytes(), starts)
            if len(plans) == wanted:
                break
        return list(plans.values())

    def _choose(self, block: Block, space: Workspace, plans: list[Starts]) -> int:
        """Successive halving. All plans meet the same futures, and the policy's own always stays."""
        rivals = list(range(1, len(plans)))
        rounds = 1 + math.ceil(math.log2(len(rivals)))
        gains: NDArray[np.float64] = np.empty((len(rivals), 0))
        for _ in range(rounds):
            keys = self._keys(self._budget // (rounds * (len(rivals) + 1)))
            own, *others = (
                simulate(block, plans[plan], self._network, space, keys, self._depth, self.critic)
                for plan in (0, *rivals)
            )
            self.counts["simulations"] += len(keys) * (len(rivals) + 1)
            gains = np.hstack([gains, np.array(others) - own])
            if gains.size:
                kept = np.argsort(-gains.mean(1), kind="stable")[: math.ceil(len(rivals) / 2)]
                rivals, gains = [rivals[place] for place in kept], gains[kept]
        # The policy's plan is the better bet unless the evidence says otherwise.
        doubt = self.caution * gains[0].std() / math.sqrt(gains.shape[1])
        return rivals[0] if gains[0].mean() > doubt else 0

    def _keys(self, count: int) -> NDArray[np.uint64]:
        return self._generator.integers(2**64, size=count, dtype=np.uint64)
