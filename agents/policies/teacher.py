"""`Teacher`: what any agent would pick in the current state of a dispatch environment."""

import os
from typing import Any

import gymnasium

from repair_gym.agent import Agent
from repair_gym.errors import InputError
from repair_gym.interface import (
    Dispatcher,
    RepairShopDispatchEnv,
    ShopCopy,
    can_play_compiled,
    checked_values,
)
from repair_gym.registry import checked_agent, make_agent
from repair_gym.seeds import agent_generator

from .arguments import DISPATCH
from .policy_agent import PolicyAgent


class Teacher:
    """Labels the states of ``RepairShopDispatch-v0`` with an agent's picks.

    The agent is reset before each question and sees only the public state. So it can label states
    that its own play would never reach, and one teacher can serve many environments.

    Parameters
    ----------
    agent
        A name as for `make_agent`, or an agent.
    seed
        For an agent that draws random numbers.

    Raises
    ------
    InputError
        If there is no such agent.

    Examples
    --------
    >>> import gymnasium, repair_gym
    >>> env = gymnasium.make("repair_gym:RepairShopDispatch-v0", aircraft=10)
    >>> observation, info = env.reset(seed=0)
    >>> bool(info["action_mask"][repair_gym.Teacher("fifo").pick(env)])
    True
    """

    def __init__(self, agent: str | os.PathLike[str] | Agent, *, seed: int | None = None) -> None:
        is_name = isinstance(agent, str | os.PathLike)
        source: Any = agent
        self.agent = make_agent(source) if is_name else checked_agent(agent, type(agent).__name__)
        self._generator = agent_generator(seed)

    def pick(self, env: gymnasium.Env) -> int:
        """Return the agent's pick in an environment's current state, which is left unchanged.

        The agent plans from this moment. The pick is the first repair that its plan starts at once
        in the asking trade, or waiting if it starts none.

        Parameters
        ----------
        env
            One dispatch environment, with or without wrappers.

        Returns
        -------
        int
            A legal action of the unwrapped environment.

        Raises
        ------
        InputError
            If the environment is of another kind, or a vector.
        gymnasium.error.ResetNeeded
            If no episode has begun.
        """
        shop = _dispatch_env(env)
        copy, legal = ShopCopy.at_pick(shop), shop.action_masks()
        wait = len(legal) - 1
        if not legal[:wait].any():
            return wait
        self.agent.reset(seed=int(self._generator.integers(2**32)))
        return next((pick for pick in self._picks(copy) if pick < wait and legal[pick]), wait)

    def _picks(self, shop: ShopCopy) -> list[int]:
        """An agent that picks one repair at a time is asked directly, which keeps its order."""
        agent = self.agent
        if isinstance(agent, PolicyAgent) and agent.env_id == DISPATCH:
            return [agent.first_pick(shop)]
        if can_play_compiled(agent) and isinstance(agent, Dispatcher):
            return shop.started_by_dispatcher(agent)
        shape = shop.observation["duration"].shape
        return shop.started_by_action(checked_values(agent.act(shop.observation), shape))


def _dispatch_env(env: Any) -> RepairShopDispatchEnv:
    shop = getattr(env, "unwrapped", env)
    if not isinstance(shop, RepairShopDispatchEnv):
        raise InputError(
            f"A teacher labels one RepairShopDispatch-v0 environment, not a {type(shop).__name__}. "
            "With a synchronous vector, ask about each of its envs."
        )
    return shop
