"""A DQN that keeps to the action mask: when it explores, when it acts, and in its targets.

Stable-Baselines3's DQN ignores masks, so nearly all its picks are illegal and count as waiting.
This one is a double, duelling DQN with n-step returns.

Usage: python masked_dqn.py [STEPS] [EPISODES]
"""

import copy
import sys

import gymnasium
import numpy as np
import torch
from torch import Tensor, nn

import repair_gym

SHOPS = 256  # The number of environments.
BUFFER_STEPS = 256  # The replay buffer keeps so many steps of each shop.
BATCH = 512
DISCOUNT = 0.98
RETURN_STEPS = 16  # The n of the n-step returns.
EPSILON = 0.2  # The chance of a random legal action.
TARGET_UPDATE_STEPS = 50


def mlp(inputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, 32), nn.ReLU(), nn.Linear(32, 1))


class QNetwork(nn.Module):
    """The state's value, plus an advantage for each aircraft's row and one for waiting."""

    def __init__(self, row: int, shop: int) -> None:
        super().__init__()
        self.pick, self.wait, self.value = mlp(row), mlp(shop), mlp(row + shop)

    def forward(self, aircraft: Tensor, shop: Tensor, mask: Tensor) -> Tensor:
        aircraft, shop = 4 * aircraft - 1, 4 * shop - 1
        advantages = 0.1 * torch.cat([self.pick(aircraft)[..., 0], self.wait(shop)], dim=1)
        advantages = advantages - (advantages * mask).sum(1, keepdim=True) / mask.sum(
            1, keepdim=True
        )
        value = self.value(torch.cat([aircraft.mean(1), shop], dim=1))
        return (value + advantages).masked_fill(~mask, -1e8)


def as_tensors(observation: dict, info: dict) -> list[Tensor]:
    arrays = observation["aircraft"], observation["shop"], info["action_mask"]
    return [torch.from_numpy(array) for array in arrays]


def loss(network: QNetwork, target: QNetwork, buffer: list[Tensor], steps: int) -> Tensor:
    """Return the TD loss on a sample of the replay buffer, which has been given `steps` steps."""
    *states, actions, rewards, ends = buffer
    first = torch.randint(max(steps - BUFFER_STEPS, 0), steps - RETURN_STEPS, (BATCH,))
    shops = torch.randint(SHOPS, (BATCH,))
    span = (first + torch.arange(RETURN_STEPS + 1)[:, None]) % BUFFER_STEPS
    discounts = torch.where(ends[span[:-1], shops], 0.0, DISCOUNT)
    weights = torch.cat([torch.ones(1, BATCH), discounts]).cumprod(0)
    with torch.no_grad():
        after = [part[span[-1], shops] for part in states]
        # Double DQN: the online network chooses the action, and the target network values it.
        later = target(*after).gather(1, network(*after).argmax(1, keepdim=True))
        returns = (weights * torch.cat([rewards[span[:-1], shops], later.T])).sum(0)
    values = network(*(part[span[0], shops] for part in states))
    return (values[torch.arange(BATCH), actions[span[0], shops]] - returns).square().mean()


def train(steps: int) -> QNetwork:
    torch.manual_seed(0)
    settings = {"aircraft": 20, "reward": "expected", "autoreset_mode": "SameStep"}
    envs = gymnasium.make_vec("repair_gym:RepairShopDispatch-v0", SHOPS, **settings)
    state = as_tensors(*envs.reset(seed=0))
    network = QNetwork(state[0].shape[-1], state[1].shape[-1])
    target = copy.deepcopy(network)
    optimiser = torch.optim.Adam(network.parameters(), lr=5e-3)
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1, 0, steps // SHOPS)
    buffer: list[Tensor] = []
    for step in range(steps // SHOPS):
        with torch.no_grad():
            any_legal = state[2].float().multinomial(1)[:, 0]
            action = any_legal.where(torch.rand(SHOPS) < EPSILON, network(*state).argmax(1))
        observation, reward, terminated, _, info = envs.step(action.numpy())
        record = *state, action, torch.from_numpy(reward).float(), torch.from_numpy(terminated)
        if not buffer:
            buffer = [part.new_zeros(BUFFER_STEPS, *part.shape) for part in record]
        for column, part in zip(buffer, record, strict=True):
            column[step % BUFFER_STEPS] = part
        state = as_tensors(observation, info)
        if step >= RETURN_STEPS:
            optimiser.zero_grad()
            loss(network, target, buffer, step + 1).backward()
            optimiser.step()
            schedule.step()
        if step % TARGET_UPDATE_STEPS == 0:
            target.load_state_dict(network.state_dict())
    return network


def main(steps: int = 1_000_000, episodes: int = 10) -> None:
    network = train(steps)

    @torch.no_grad()
    def policy(observations: dict, infos: dict) -> np.ndarray:
        return network(*as_tensors(observations, infos)).argmax(1).numpy()

    agents = {"lbbd:P31": "lbbd:P31", "dqn": repair_gym.from_policy(policy, batched=True)}
    shops = [f"paper-dynamic-20-{number}" for number in range(1, 6)]
    print(repair_gym.evaluate(shops, agents, episodes=episodes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
