"""PPO in one file, on the native vector environment, in the manner of CleanRL.

At the end, `from_policy` enters the trained network in a comparison with LBBD.

Usage: python torch_loop.py [STEPS] [EPISODES]
"""

import sys

import gymnasium
import numpy as np
import torch
from torch import Tensor, nn
from torch.distributions import Categorical

import repair_gym

SHOPS = 128  # The number of environments.
HORIZON = 64  # The steps of each in a rollout.
BATCH = 1024
EPOCHS = 2
DISCOUNT = 0.99
GAE_LAMBDA = 0.95
CLIP = 0.2


def mlp(inputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, 32), nn.ReLU(), nn.Linear(32, 1))


class Agent(nn.Module):
    """Scores every aircraft's row with the same weights. Waiting is the last action."""

    def __init__(self, row: int, shop: int) -> None:
        super().__init__()
        self.pick, self.wait, self.critic = mlp(row), mlp(shop), mlp(shop)

    def forward(self, aircraft: Tensor, shop: Tensor, mask: Tensor) -> tuple[Categorical, Tensor]:
        # The features lie in [0, 1], and 4x - 1 roughly centres them.
        logits = torch.cat([self.pick(4 * aircraft - 1)[..., 0], self.wait(4 * shop - 1)], dim=1)
        return Categorical(logits=logits.masked_fill(~mask, -1e8)), self.critic(4 * shop - 1)[:, 0]


def as_tensors(observation: dict, info: dict) -> list[Tensor]:
    arrays = observation["aircraft"], observation["shop"], info["action_mask"]
    return [torch.from_numpy(array) for array in arrays]


def train(steps: int) -> Agent:
    torch.manual_seed(0)
    envs = gymnasium.make_vec(
        "repair_gym:RepairShopDispatch-v0", SHOPS, aircraft=20, reward="expected"
    )
    state = as_tensors(*envs.reset(seed=0))
    was_over = torch.zeros(SHOPS, dtype=torch.bool)
    agent = Agent(state[0].shape[-1], state[1].shape[-1])
    optimiser = torch.optim.Adam(agent.parameters(), lr=3e-3)
    scores: list[float] = []

    for update in range(1, steps // (SHOPS * HORIZON) + 1):
        rollout = []
        with torch.no_grad():
            for _ in range(HORIZON):
                policy, value = agent(*state)
                action = policy.sample()
                observation, reward, terminated, _, info = envs.step(action.numpy())
                reward = torch.tensor(reward, dtype=torch.float32)
                is_over = torch.from_numpy(terminated)
                log_prob = policy.log_prob(action)
                rollout.append((*state, action, log_prob, value, reward, is_over, was_over))
                state = as_tensors(observation, info)
                was_over = is_over
                if terminated.any():
                    scores.extend(info["score"][terminated])
            *states, actions, log_probs, values, rewards, ends, resets = map(
                torch.stack, zip(*rollout, strict=True)
            )

            # Generalised advantage estimation.
            advantages = torch.zeros_like(rewards)
            next_advantage = 0
            _, next_value = agent(*state)
            for step in reversed(range(HORIZON)):
                discount = torch.where(ends[step], 0.0, DISCOUNT)
                future = discount * (next_value + GAE_LAMBDA * next_advantage)
                advantages[step] = rewards[step] + future - values[step]
                next_advantage = advantages[step]
                next_value = values[step]
            returns = advantages + values

        # The step after an episode's end only resets its shop, so it is left out.
        data = [part[~resets] for part in (*states, actions, log_probs, advantages, returns)]
        for _ in range(EPOCHS):
            for rows in torch.randperm(len(data[0])).tensor_split(SHOPS * HORIZON // BATCH):
                *inputs, action, old_log_prob, advantage, target = (part[rows] for part in data)
                policy, value = agent(*inputs)
                ratio = (policy.log_prob(action) - old_log_prob).exp()
                advantage = (advantage - advantage.mean()) / (advantage.std() + 1e-8)
                clipped = ratio.clamp(1 - CLIP, 1 + CLIP)
                policy_loss = -torch.min(ratio * advantage, clipped * advantage).mean()
                value_loss = (value - target).square().mean()
                optimiser.zero_grad()
                (policy_loss + 0.5 * value_loss).backward()
                optimiser.step()
        if len(scores) >= SHOPS:
            print(f"{update * SHOPS * HORIZON:>9,} steps: coverage {np.mean(scores):.3f}")
            scores = []
    return agent


def main(steps: int = 1_000_000, episodes: int = 10) -> None:
    agent = train(steps)

    @torch.no_grad()
    def policy(observation: dict, info: dict) -> int:
        batch = [tensor[None] for tensor in as_tensors(observation, info)]
        return int(agent(*batch)[0].mode)

    agents = {"lbbd:P31": "lbbd:P31", "torch": repair_gym.from_policy(policy)}
    shops = [f"paper-dynamic-20-{number}" for number in range(1, 6)]
    print(repair_gym.evaluate(shops, agents, episodes=episodes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
