"""`from_policy`: any function from an observation to an action, as an agent."""

from typing import Any

from repair_gym.agent import Agent, Observation
from repair_gym.errors import check_signature
from repair_gym.interface import ShopCopy, Values

from .arguments import DISPATCH, check_options
from .loop import Policy, Wrap
from .policy_episode import Episode


def from_policy(
    policy: Policy, wrap: Wrap | None = None, *, env_id: str = DISPATCH, **options: Any
) -> Agent:
    """Return an agent that plays each episode as a policy plays it in its own environment.

    The agent sees only the observations of ``RepairShop-v0``. From them it gives the policy and
    its wrappers the resets, steps, observations, rewards and infos of their own environment.

    Parameters
    ----------
    policy
        ``policy(observation, info)`` returns an action of the wrapped environment. If it has a
        method ``reset``, that is called before each episode, with ``seed=`` if it takes one. The
        global generators of Python, NumPy and torch are seeded for each episode too.
    wrap
        ``wrap(env)`` returns the environment inside your Gymnasium wrappers. It is called anew for
        each episode.
    env_id
        ``"RepairShopDispatch-v0"`` or ``"RepairShop-v0"``.
    **options
        The environment's arguments: ``pad_to``, ``reward``, ``ignore_capacity``,
        ``mask_in_observation``, ``state_in_observation`` or ``epochs``. Without ``pad_to``, the
        spaces have the sizes of each shop that is played.

    Returns
    -------
    Agent
        For `evaluate`, or for any loop over ``RepairShop-v0``.

    Raises
    ------
    InputError
        If an option cannot be honoured. While it acts, if a shop is larger than ``pad_to``, or a
        wrapper does what cannot be reproduced, such as ending the episode early.

    Examples
    --------
    >>> import repair_gym
    >>> def first_legal(observation, info):
    ...     return info["action_mask"].argmax()
    >>> agents = {"mine": repair_gym.from_policy(first_legal)}
    >>> results = repair_gym.evaluate("toy", agents, episodes=2, progress=False)
    >>> len(results.episodes)
    2
    """
    return PolicyAgent(policy, wrap, env_id, options)


class PolicyAgent:
    """Runs a policy's loop over a stand-in for its environment. See `from_policy`."""

    def __init__(
        self, policy: Policy, wrap: Wrap | None, env_id: str, options: dict[str, Any]
    ) -> None:
        check_signature("policy", policy, "observation", "info")
        if wrap is not None:
            check_signature("wrap", wrap, "env")
        check_options(env_id, options)
        self.policy, self.wrap, self.env_id, self.options = policy, wrap, env_id, options
        self.ignore_capacity = bool(options.get("ignore_capacity"))  # For `evaluate` to read.
        self._episode: Episode | None = None

    def reset(self, seed: int | None = None) -> None:
        """Begin an episode, with new wrappers."""
        self._episode = self._begin(None if seed is None else int(seed))

    def act(self, observation: Observation) -> Values:
        """Let the policy play on until the real shop must move."""
        episode, self._episode = self._episode, None  # After an error, its loop cannot go on.
        if episode is None or not episode.continues_with(observation):
            episode = self._begin(None if episode is None else episode.seed)
        action = episode.act(observation)
        self._episode = episode
        return action

    def first_pick(self, shop: ShopCopy) -> int:
        """For a `Teacher`: return a dispatch policy's pick in an episode that begins here."""
        episode, self._episode = self._episode or self._begin(None), None
        return episode.first_pick(shop)

    def _begin(self, seed: int | None) -> Episode:
        return Episode(self.policy, self.wrap, self.env_id, self.options, seed)
