"""`Teacher`: what any agent would pick in the current state of an environment."""

import os
from typing import Any, cast

import numpy as np

from repair_gym.agent import Agent
from repair_gym.environments.views import PickView, ScheduleView
from repair_gym.errors import InputError
from repair_gym.interface import Block, open_shop
from repair_gym.playing.compiled_agents import can_play_compiled
from repair_gym.playing.labels import picks_of
from repair_gym.playing.loop import is_fast_agent
from repair_gym.playing.sources import snapshot_of
from repair_gym.registry import checked_agent, make_agent
from repair_gym.seeds import agent_generator

from .policy_agent import PolicyAgent


class Teacher:
    """Labels the states of the dispatch or the graph environment with an agent's picks.

    It is the expert for behaviour cloning or DAgger. The agent is reset before each question and
    sees only the public state. So it can label states that its own play would never reach, and one
    teacher can serve many environments.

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
        if isinstance(agent, str | os.PathLike):
            self.agent = make_agent(cast(Any, agent))
        else:
            self.agent = checked_agent(agent, type(agent).__name__)
        self._generator = agent_generator(seed)

    def pick(self, env: Any) -> Any:
        """Return the agent's pick in an environment's current state, which is left unchanged.

        The agent plans from this moment. The pick is the first repair that its plan starts at once,
        in the asking trade if there is one, or waiting if it starts none.

        Parameters
        ----------
        env
            A single or vector environment, with or without wrappers, or a `Simulator`.

        Returns
        -------
        int or numpy.ndarray
            A legal action of the unwrapped environment: for a vector, one for each shop.

        Raises
        ------
        InputError
            If the environment is of another kind.
        gymnasium.error.ResetNeeded
            If no episode has begun.
        """
        legal = _masks(env)
        blocks, kind, space_sizes, _ = snapshot_of(env)
        assert issubclass(kind, PickView)
        masks = np.atleast_2d(legal)
        wait = masks.shape[1] - 1  # The last action.
        rows = np.flatnonzero(masks[:, :wait].any(axis=1)).tolist()
        seeds = [int(self._generator.integers(2**32)) for _ in rows]
        view = ScheduleView(space_sizes, 1)
        found = self._picks([blocks[row] for row in rows], seeds, kind, view)
        labels = np.full(len(masks), wait)
        for row, picks in zip(rows, found, strict=True):
            labels[row] = next((pick for pick in picks if pick < wait and masks[row, pick]), wait)
        return labels if legal.ndim == 2 else int(labels[0])

    def _picks(
        self, blocks: list[Block], seeds: list[int], kind: type[PickView], view: ScheduleView
    ) -> list[list[int]]:
        """Return, for each shop, the picks that the agent would start now, in its own order.

        An agent that makes such picks itself is asked directly, which keeps its order.
        """
        agent = self.agent
        if is_fast_agent(agent) and isinstance(agent, PolicyAgent) and agent.env_id == kind.env_id:
            return agent.first_picks(blocks, seeds)[:, np.newaxis].tolist()
        return [self._ask(*each, kind, view) for each in zip(blocks, seeds, strict=True)]

    def _ask(self, block: Block, seed: int, kind: type[PickView], view: ScheduleView) -> list[int]:
        agent = self.agent
        agent.reset(seed=seed)
        if not can_play_compiled(agent):
            return picks_of(block, kind, view.checked(agent.act(view.state(block)), ()))
        if (pick := agent.first_pick(block.copy(), kind.picks == "orders")) is not None:
            return [pick]
        action = agent.new_action(open_shop(block))
        agent.decide(block.copy(), action)
        return picks_of(block, kind, action)


def _masks(env: Any) -> Any:
    """Return the action mask of a single environment, or a row for each of a vector's."""
    shops = getattr(env, "unwrapped", env)
    if hasattr(shops, "envs"):
        return np.array([_masks(single) for single in shops.envs])
    shops = getattr(shops, "shops", shops)
    if not hasattr(shops, "action_masks"):
        raise InputError(
            "A teacher labels RepairShopDispatch-v0 or RepairShopGraph-v0 in this process, not a "
            f"{type(shops).__name__}."
        )
    return shops.action_masks()
