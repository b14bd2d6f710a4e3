"""PPO from Tianshou, with the action mask in the observation, and then a comparison with LBBD.

Usage: python tianshou_ppo.py [STEPS] [EPISODES]
"""

import sys

import gymnasium
import torch
from tianshou.algorithm import PPO
from tianshou.algorithm.modelfree.reinforce import DiscreteActorPolicy
from tianshou.algorithm.optim import AdamOptimizerFactory
from tianshou.data import Batch, Collector, VectorReplayBuffer
from tianshou.env import DummyVectorEnv
from tianshou.trainer import OnPolicyTrainerParams
from torch import Tensor, nn
from torch.distributions import Categorical

import repair_gym

SHOPS, ROLLOUT = 32, 4096


def make_env() -> gymnasium.Env:
    options = {"mask_in_observation": True, "uniform_info": True}
    return gymnasium.make("RepairShopDispatch-v0", aircraft=20, reward="expected", **options)


class Head(nn.Sequential):
    """Gives one number for each row of one of the observation's arrays."""

    def __init__(self, env: gymnasium.Env, key: str) -> None:
        inputs = env.observation_space["obs"][key].shape[-1]
        super().__init__(nn.Linear(inputs, 32), nn.ReLU(), nn.Linear(32, 1))
        self.key = key

    def forward(self, observation: Batch) -> Tensor:
        return super().forward(4 * torch.as_tensor(observation.obs[self.key]) - 1)


class Actor(nn.Module):
    """Scores every aircraft's row with the same weights. Waiting is the last action."""

    def __init__(self, env: gymnasium.Env) -> None:
        super().__init__()
        self.pick, self.wait = Head(env, "aircraft"), Head(env, "shop")

    def forward(self, observation: Batch, state: None = None, info: None = None) -> tuple:
        logits = torch.cat([self.pick(observation)[..., 0], self.wait(observation)], dim=1)
        return logits.masked_fill(~torch.as_tensor(observation.mask), -1e8), state


def main(steps: int = 100_000, episodes: int = 10) -> None:
    torch.manual_seed(0)
    env, envs = make_env(), DummyVectorEnv([make_env] * SHOPS)
    envs.seed(0)
    actor = Actor(env)
    algorithm = PPO(
        policy=DiscreteActorPolicy(
            actor=actor,
            dist_fn=lambda logits: Categorical(logits=logits),
            action_space=env.action_space,
        ),
        critic=Head(env, "shop"),
        optim=AdamOptimizerFactory(lr=3e-3),
        ent_coef=0,
        max_batchsize=ROLLOUT,
    )
    settings = OnPolicyTrainerParams(
        training_collector=Collector(algorithm, envs, VectorReplayBuffer(ROLLOUT, SHOPS)),
        max_epochs=1,
        epoch_num_steps=steps,
        collection_step_num_env_steps=ROLLOUT,
        update_step_num_repetitions=4,
        batch_size=512,
        show_progress=False,
    )
    algorithm.run_training(settings)

    @torch.no_grad()
    def policy(observation: dict, info: dict) -> int:
        return int(actor(Batch([observation]))[0].argmax())

    mine = repair_gym.from_policy(policy, mask_in_observation=True)
    shops = [f"paper-dynamic-20-{number}" for number in range(1, 6)]
    print(repair_gym.evaluate(shops, {"lbbd:P31": "lbbd:P31", "tianshou": mine}, episodes=episodes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
