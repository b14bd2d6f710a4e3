"""PPO from TorchRL, on the native vector environment, and then a comparison with LBBD.

Usage: python torchrl_ppo.py [STEPS] [EPISODES]
"""

import sys

import gymnasium
import torch
from tensordict.nn import TensorDictModule
from torch import Tensor, nn
from torchrl.collectors import Collector
from torchrl.envs import GymWrapper
from torchrl.modules import MaskedCategorical, ProbabilisticActor, ValueOperator
from torchrl.objectives import ClipPPOLoss
from torchrl.objectives.value import GAE

import repair_gym

SHOPS, ROLLOUT, BATCH, EPOCHS = 128, 8192, 1024, 2
AIRCRAFT, SHOP = ("obs", "aircraft"), ("obs", "shop")


class Head(nn.Sequential):
    """Gives one number for each row of features."""

    def __init__(self, inputs: int) -> None:
        super().__init__(nn.Linear(inputs, 32), nn.ReLU(), nn.Linear(32, 1))

    def forward(self, features: Tensor) -> Tensor:
        return super().forward(4 * features - 1)


class Logits(nn.Module):
    """Scores every aircraft's row with the same weights. Waiting is the last action."""

    def __init__(self, row: int, shop: int) -> None:
        super().__init__()
        self.pick, self.wait = Head(row), Head(shop)

    def forward(self, aircraft: Tensor, shop: Tensor) -> Tensor:
        return torch.cat([self.pick(aircraft)[..., 0], self.wait(shop)], dim=-1)


def train(steps: int) -> Logits:
    torch.manual_seed(0)
    options = {"mask_in_observation": True, "autoreset_mode": "SameStep"}
    shops = gymnasium.make_vec(
        "RepairShopDispatch-v0", SHOPS, aircraft=20, reward="expected", **options
    )
    env = GymWrapper(shops, categorical_action_encoding=True)
    env.set_seed(0)
    row, shop = (env.observation_spec[key].shape[-1] for key in (AIRCRAFT, SHOP))
    network = Logits(row, shop)
    actor = ProbabilisticActor(
        TensorDictModule(network, in_keys=[AIRCRAFT, SHOP], out_keys=["logits"]),
        in_keys=["logits", "mask"],
        distribution_class=MaskedCategorical,
        return_log_prob=True,
    )
    critic = ValueOperator(Head(shop), in_keys=[SHOP])
    add_advantages = GAE(gamma=0.99, lmbda=0.95, value_network=critic)
    loss = ClipPPOLoss(actor, critic, entropy_bonus=False, normalize_advantage=True)
    optimiser = torch.optim.Adam(loss.parameters(), lr=3e-3)

    total = max(steps // ROLLOUT, 1) * ROLLOUT
    settings = {"frames_per_batch": ROLLOUT, "auto_register_policy_transforms": False}
    for rollout in Collector(env, actor, total_frames=total, **settings):
        with torch.no_grad():
            data = add_advantages(rollout).reshape(-1)
        for _ in range(EPOCHS):
            for rows in torch.randperm(ROLLOUT).split(BATCH):
                losses = loss(data[rows])
                optimiser.zero_grad()
                (losses["loss_objective"] + losses["loss_critic"]).backward()
                optimiser.step()
    return network


def main(steps: int = 1_000_000, episodes: int = 10) -> None:
    network = train(steps)

    @torch.no_grad()
    def policy(observation: dict, info: dict) -> int:
        logits = network(*(torch.from_numpy(observation[key]) for key in ("aircraft", "shop")))
        return int(logits.where(torch.from_numpy(info["action_mask"]), -torch.inf).argmax())

    agents = {"lbbd:P31": "lbbd:P31", "torchrl": repair_gym.from_policy(policy)}
    shops = [f"paper-dynamic-20-{number}" for number in range(1, 6)]
    print(repair_gym.evaluate(shops, agents, episodes=episodes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
