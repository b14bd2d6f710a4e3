"""What an agent is."""

from typing import Any, Protocol, runtime_checkable

from numpy.typing import NDArray

Observation = dict[str, NDArray[Any]]


@runtime_checkable
class Agent(Protocol):
    """Anything with these two methods acts in ``RepairShop-v0``. No base class is needed.

    An agent may also keep a dictionary `counts` of whole numbers that `reset` clears. An evaluation
    stores it with the episode, and takes the number of fallbacks from ``counts["fallbacks"]``.

    Examples
    --------
    This agent asks for every repair to start at once, the shortest first.

    >>> import repair_gym
    >>> class ShortestFirst:
    ...     def reset(self, seed=None): ...
    ...     def act(self, observation):
    ...         return -1 / (1 + observation["duration"])
    >>> isinstance(ShortestFirst(), repair_gym.Agent)
    True
    >>> results = repair_gym.evaluate("toy", ShortestFirst(), episodes=2, progress=False)
    >>> len(results.episodes)
    2
    """

    def reset(self, seed: int | None = None) -> None:
        """Forget the last episode. `seed` is for the agent's own randomness."""

    def act(self, observation: Observation) -> NDArray[Any]:
        """Return a value in [-1, 1] for each aircraft and trade, or for each observed order."""


def asks_for_unlimited_crew(agent: object) -> bool:
    """Say whether `agent` is to be played in a shop whose crew has no limit.

    An agent asks for that with the attribute ``ignore_capacity = True``, as a relaxation that gives
    a bound does. Only True itself counts, so a method or a mock of that name asks for nothing.
    """
    return getattr(agent, "ignore_capacity", False) is True
