"""One episode of a policy that is driven through `act`, from observations of the real shop."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from repair_gym.agent import Observation
from repair_gym.errors import InputError
from repair_gym.interface import Policy, Values, observed_sizes
from repair_gym.playing.observed_rewards import check_no_unknown_reward
from repair_gym.playing.observed_shop import ObservedShop

from .arguments import Arguments
from .loop import Wrap, play_wrapped, wrapped
from .pausing import Ask, Coroutine
from .randomness import EpisodeRandomness, reset_policy

# These keys of the observation stay the same throughout an episode.
_FIXED_KEYS = ("aircraft_mask", "aircraft_type", "capacity", "wave_start", "needs")


class Episode:
    """Resets the policy at once, and makes the wrappers at the first observation.

    The wrappers' loop is paused whenever the real shop must move. The policy itself is called from
    `act`, so the paused loop holds no reference to it.

    The name of this class is part of the hash by which a results folder knows a policy's agent.
    """

    def __init__(
        self,
        policy: Policy,
        wrap: Wrap | None,
        arguments: Arguments,
        batched: bool,
        seed: int | None,
    ) -> None:
        self.seed = seed
        self.counts = Counter[str]()
        self._policy = policy
        self._has_wrappers = wrap is not None
        self._hides_rewards = wrap is not None and arguments.reward == "expected"
        own_seed = [seed] if batched else seed
        self._run = partial(_run, [wrap], arguments, batched, own_seed, self.counts)
        self._loop: Coroutine | None = None
        self._last: Observation | None = None
        self._randomness = EpisodeRandomness(seed)
        with self._randomness.in_use():
            reset_policy(policy, own_seed)

    def __reduce__(self) -> tuple[Any, ...]:
        """A loop under way cannot be copied, so an agent's copy has no episode."""
        return type(None), ()

    def continues_with(self, observation: Observation) -> bool:
        """Return whether a checked observation can be this episode's next."""
        last = self._last
        if last is None or self._loop is None:
            return True
        # The wrappers' arrays were made for the sizes of the first observation.
        if observed_sizes(last) != observed_sizes(observation):
            return False
        is_same_shop = all(np.array_equal(last[key], observation[key]) for key in _FIXED_KEYS)
        return is_same_shop and observation["time"][0] > last["time"][0] and self._loop.is_alive

    def act(self, observation: Observation) -> Values:
        """Run the loop from this observation to its next action."""
        last, now = self._last, observation["time"][0]
        if self._has_wrappers and last is not None and now > last["next_check"][0]:
            raise InputError(
                f"The agent was not asked at the check at time {last['next_check'][0]}, so its "
                'wrappers would miss steps. Play it in RepairShop-v0 with epochs="checks".'
            )
        self._last = {key: array.copy() for key, array in observation.items()}
        if self._loop is None:
            self._loop = Coroutine(partial(self._run, self._last))
        loop = self._loop
        try:
            with self._randomness.in_use():
                # The loop asks for the policy's action with a tuple (observation, info). It asks
                # for the real shop's next observation with the action that leads to it.
                question = loop.resume(self._last, with_autograd=last is None)
                while isinstance(question, tuple):
                    if self._hides_rewards:
                        check_no_unknown_reward(question)
                    question = loop.resume(self._policy(*question), with_autograd=True)
        except BaseException:
            loop.close()
            raise
        if ObservedShop.ends_with(observation, question):
            loop.close()  # Its wrappers may hold whatever holds this agent.
        return question


def _run(
    wrap: list[Wrap | None],
    arguments: Arguments,
    batched: bool,
    seed: Any,
    counts: Counter[str],
    first: Observation,
    ask: Ask,
) -> None:
    """Play the wrappers' loop, and `ask` for each action and each observation of the real shop.

    `wrap` is taken out of its list, so that nothing here holds it afterwards.
    """
    shops = ObservedShop(first, arguments.view, ask, arguments.reward == "expected", counts)
    env = wrapped(shops, wrap.pop(), batched)
    play_wrapped(env, shops, lambda *shown: ask(shown), seed)
