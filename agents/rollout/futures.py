"""Monte Carlo estimates of what a plan earns, by truncated rollouts.

A *future* is one sample of all that is still random, named by its seed. In each, the plan is the
first action, the base policy plays on for some waves, and a value function estimates the rest.
"""

import copy
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.errors import InputError, check_signature
from repair_gym.interface import Policy, Simulator, Values, blocks_of, is_fast_agent
from repair_gym.registry import checked_agent, make_agent

from ..network.acting import NetworkAgent
from ..network.loading import ppo_dispatch
from ..policies.policy_agent import PolicyAgent, from_policy


class Futures:
    """Plays plans in sampled futures. See `Rollout` for the arguments.

    Attributes
    ----------
    network
        The base policy if that is one of our networks, and else ``ppo-dispatch``.
    other
        The base policy if it is not one of our networks, and else None.
    """

    _start: Simulator | None

    def __init__(self, policy: Any, value: Policy | None, depth: int) -> None:
        if isinstance(policy, str | os.PathLike):
            policy = make_agent(policy)
        elif callable(policy) and not hasattr(policy, "act"):
            policy = from_policy(policy, batched=True)
        checked_agent(policy, "policy")
        is_network = isinstance(policy, NetworkAgent) and is_fast_agent(policy)
        self.other = None if is_network else policy
        self.network: Any = copy.copy(policy) if is_network else ppo_dispatch()
        self._value = value
        self._depth = depth
        # A user's value function has no fingerprint, so with one the whole has none.
        self.fingerprint = (
            None if value is not None else getattr(policy, "weights_fingerprint", None)
        )
        if value is not None:
            check_signature("value", value, "observation", "info")
            # This agent builds the observations that the value function is shown.
            self._viewer: Any = (
                policy if isinstance(policy, PolicyAgent) else from_policy(value, batched=True)
            )

    def reset(self) -> None:
        """Forget the last episode."""
        self._start = None
        self._last_wave = 0
        self.network.reset()
        if self.other is not None:
            self.other.reset(seed=0)

    def begin(self, observation: Observation) -> None:
        """Let the futures start from this observation."""
        reward = self.other.reward if isinstance(self.other, PolicyAgent) else None
        self._start = Simulator(observation, seed=0, reward=reward or "expected")
        self._last_wave = int(observation["next_wave"][0]) + self._depth

    def returns(self, actions: list[Values], seeds: NDArray[np.uint64]) -> NDArray[np.float64]:
        """Return what each action earns in the future of each seed, as (actions, seeds).

        All actions meet the same futures, so they are compared with common random numbers.
        """
        copies = Simulator(self._start, len(actions) * len(seeds), np.tile(seeds, len(actions)))
        observations, earned, *_ = copies.step(np.repeat(actions, len(seeds), axis=0))
        waves_left = np.maximum(self._last_wave - observations["next_wave"][:, 0], 0)
        base_policy = self.network if self.other is None else self.other
        earned += copies.play(base_policy, waves_left)
        earned += self._terminal_values(copies, np.tile(seeds % 2**32, len(actions)).tolist())
        return earned.reshape(len(actions), len(seeds))

    def _terminal_values(self, copies: Simulator, seeds: list[int]) -> NDArray[np.float64]:
        if self._value is None:
            return self.network.values(blocks_of(copies))
        values = self._viewer.values(self._value, blocks_of(copies), seeds)
        if not np.isfinite(values).all():
            raise InputError("The function given as value= returned NaN or infinity.")
        return values
