"""Your own rule as an agent, compared with LBBD.

From this folder, `repair-gym evaluate --agent lbbd --agent own_rule:CheapAndReliable` works too.
"""

import numpy as np

import repair_gym

WAITING = 1  # The status of a repair that has not started.


class CheapAndReliable:
    """Repairs first the aircraft that give the most flights for the least work."""

    def reset(self, seed: int | None = None) -> None:
        pass

    def act(self, observation: dict[str, np.ndarray]) -> np.ndarray:
        waiting = observation["repair_status"] == WAITING
        work = observation["duration"].astype(float) * observation["crew"] * waiting
        cost = work.sum(axis=1) * (observation["failure_rate"] + 0.1)
        priority = cost / (cost.max() + 1) - 1  # From -1, first, to 0, last.
        return np.broadcast_to(priority[:, None], work.shape).astype(np.float32)


if __name__ == "__main__":
    shops = ["paper-dynamic-10-1", "paper-dynamic-15-1"]
    print(repair_gym.evaluate(shops, ["lbbd:P31", CheapAndReliable()], episodes=5))
