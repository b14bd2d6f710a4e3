"""Clones LBBD into a small network, and compares the clone with it.

The teacher plays the first round, which is behaviour cloning. In the later ones the clone plays,
and the teacher labels the states that the clone gets into. That method is known as DAgger.

Usage: python clone_lbbd.py [ROUNDS] [EPISODES IN A ROUND] [EPISODES TO EVALUATE]
"""

import sys

import gymnasium
import torch
from torch import Tensor, nn

import repair_gym


class Clone(nn.Module):
    """Scores every aircraft's row with the same weights. Waiting is the last action."""

    def __init__(self, row: int, shop: int) -> None:
        super().__init__()
        self.pick = nn.Sequential(nn.Linear(row, 64), nn.ReLU(), nn.Linear(64, 1))
        self.wait = nn.Sequential(nn.Linear(shop, 64), nn.ReLU(), nn.Linear(64, 1))

    def forward(self, aircraft: Tensor, shop: Tensor, mask: Tensor) -> Tensor:
        # The features lie in [0, 1], and 4x - 1 roughly centres them.
        logits = torch.cat([self.pick(4 * aircraft - 1)[..., 0], self.wait(4 * shop - 1)], dim=-1)
        return logits.masked_fill(~mask, -1e8)

    @torch.no_grad()
    def policy(self, observation: dict, info: dict) -> int:
        return int(self(*as_tensors(observation, info)).argmax())


def as_tensors(observation: dict, info: dict) -> list[Tensor]:
    arrays = observation["aircraft"], observation["shop"], info["action_mask"]
    return [torch.from_numpy(array) for array in arrays]


def fit(clone: Clone, labelled: list[list[Tensor]]) -> float:
    """Train on all labels so far, and return the share that the clone then gets right."""
    *states, labels = map(torch.stack, zip(*labelled, strict=True))
    optimiser = torch.optim.Adam(clone.parameters(), lr=3e-3)
    for rows in torch.randint(len(labels), (500, 256)):
        optimiser.zero_grad()
        logits = clone(*(part[rows] for part in states))
        nn.functional.cross_entropy(logits, labels[rows]).backward()
        optimiser.step()
    return (clone(*states).argmax(1) == labels).float().mean().item()


def main(rounds: int = 3, episodes_in_a_round: int = 3, episodes: int = 10) -> None:
    torch.manual_seed(0)
    env = gymnasium.make("RepairShopDispatch-v0", aircraft=20)
    clone = Clone(*(env.observation_space[key].shape[-1] for key in ("aircraft", "shop")))
    teacher = repair_gym.Teacher("lbbd:P31")
    labelled = []
    env.reset(seed=0)
    for round_number in range(rounds):
        for _ in range(episodes_in_a_round):
            observation, info = env.reset()
            is_over = False
            while not is_over:
                label = teacher.pick(env)
                labelled.append([*as_tensors(observation, info), torch.tensor(label)])
                action = label if round_number == 0 else clone.policy(observation, info)
                observation, _, is_over, _, info = env.step(action)
        print(f"{len(labelled):,} labels, of which the clone fits {fit(clone, labelled):.0%}")

    agents = {"lbbd:P31": "lbbd:P31", "clone": repair_gym.from_policy(clone.policy)}
    shops = [f"paper-dynamic-20-{number}" for number in range(1, 6)]
    print(repair_gym.evaluate(shops, agents, episodes=episodes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
