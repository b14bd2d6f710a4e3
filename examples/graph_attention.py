"""An attention network on RepairShopGraph-v0, trained with MaskablePPO.

Each order reads its aircraft and its trade along the graph's edges, and then attends to the orders
that it competes with or is linked to. The same weights score every order.

Usage: python graph_attention.py [STEPS] [EPISODES]
"""

import sys

import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from torch import Tensor, nn

import repair_gym
from repair_gym.agents import from_sb3

WIDTH = 32


class Attention(nn.Module):
    """From a batch of graphs to a logit for each action, and then the value."""

    def __init__(self, space) -> None:
        super().__init__()
        self.features_dim = space["action_mask"].shape[0] + 1
        kinds = "order", "aircraft", "trade", "shop"
        self.embed = nn.ModuleDict({k: nn.Linear(space[k].shape[-1], WIDTH) for k in kinds})
        self.attend = nn.Linear(WIDTH, 3 * WIDTH)
        self.score = nn.Linear(WIDTH, 1)
        self.wait_and_value = nn.Linear(WIDTH, 2)

    def forward(self, graph: dict[str, Tensor]) -> Tensor:
        nodes = {kind: layer(4 * graph[kind] - 1) for kind, layer in self.embed.items()}
        orders = nodes["order"]
        real = graph["order_mask"].bool()  # Stable-Baselines3 turns every array into floats.
        batch = torch.arange(len(orders))[:, None]
        # The attention mask, (batch, orders, orders).
        related = torch.zeros(*real.shape, real.shape[1], dtype=torch.bool)
        before, after = graph["order_to_order"].long().unbind(1)
        related[batch, before, after] = graph["order_to_order_mask"].bool()
        for kind in ("aircraft", "trade"):
            owner = graph[f"order_to_{kind}"][:, 1].long()  # Edge i of these kinds is order i's.
            orders = orders + nodes[kind][batch, owner]
            related |= (owner[:, :, None] == owner[:, None]) & real[:, None]
        queries, keys, values = self.attend(orders.relu()).chunk(3, -1)
        attended = nn.functional.scaled_dot_product_attention(queries, keys, values, related)
        scores = self.score((orders + attended).relu())[..., 0]
        wait, value = self.wait_and_value(nodes["shop"].relu()).T
        # Waiting is seldom right, so its logit starts low.
        return torch.cat([scores, wait[:, None] - 2, value[:, None]], 1)


class Columns(nn.Module):
    """Passes on some columns of its input."""

    def __init__(self, columns: slice) -> None:
        super().__init__()
        self.columns = columns

    def forward(self, outputs: Tensor) -> Tensor:
        return outputs[:, self.columns]


class GraphPolicy(MaskableMultiInputActorCriticPolicy):
    """Takes its logits and its value straight from `Attention`, without further layers."""

    def __init__(self, *spaces_and_rate, **settings) -> None:
        settings |= {"features_extractor_class": Attention, "net_arch": [], "ortho_init": False}
        super().__init__(*spaces_and_rate, **settings)
        self.action_net, self.value_net = Columns(slice(-1)), Columns(slice(-1, None))


def main(steps: int = 300_000, episodes: int = 10) -> None:
    envs = repair_gym.make_sb3_vec_env("RepairShopGraph-v0", 128, aircraft=10, reward="expected")
    settings = {"n_steps": 32, "batch_size": 512, "n_epochs": 2, "learning_rate": 3e-3}
    model = MaskablePPO(GraphPolicy, envs, gamma=0.97, seed=0, **settings).learn(steps)
    agents = {"lbbd:P31": "lbbd:P31", "attention": from_sb3(model)}
    shops = [f"paper-dynamic-10-{number}" for number in range(1, 6)]
    print(repair_gym.evaluate(shops, agents, episodes=episodes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
