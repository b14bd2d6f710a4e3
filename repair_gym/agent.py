"""What an agent is."""

from typing import Any, Protocol, runtime_checkable

from numpy.typing import NDArray

Observation = dict[str, NDArray[Any]]


@runtime_checkable
class Agent(Protocol):
    """Anything with these two methods acts in ``RepairShop-v0``. No base class is needed.

    An agent may also keep a dictionary `counts` of whole numbers that `reset` clears. An evaluation
    stores it with the episode, and takes the number of fallbacks from ``counts["fallbacks"]``.
    """

    def reset(self, seed: int | None = None) -> None:
        """Forget the last episode. `seed` is for the agent's own randomness."""

    def act(self, observation: Observation) -> NDArray[Any]:
        """Return a value in [-1, 1] for each aircraft and trade."""
