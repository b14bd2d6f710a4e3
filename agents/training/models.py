"""The Stable-Baselines3 model that a config describes, and its state as plain arrays."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np
import torch
from gymnasium import spaces
from stable_baselines3 import PPO
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor

from repair_gym.environments.sb3 import make_sb3_vec_env
from repair_gym.model import Scenario

from ..network.flat import INPUT_SCALE
from ..network.storage import Description, Weights
from ..network.torch_policy import ShopPolicy
from .collecting import Collector
from .config import TrainingConfig
from .dispatch_ppo import DispatchPPO


class LogInputs(BaseFeaturesExtractor):
    """Flattens the observation of ``RepairShop-v0``, and shrinks its large numbers."""

    def __init__(self, observation_space: spaces.Dict) -> None:
        super().__init__(observation_space, spaces.flatdim(observation_space))
        self._keys = list(observation_space)

    def forward(self, observation: dict[str, torch.Tensor]) -> torch.Tensor:
        inputs = torch.cat([observation[key].flatten(1) for key in self._keys], 1)
        return INPUT_SCALE * inputs.clamp(min=0).log1p()


def make_model(
    config: TrainingConfig, description: Description, shops: Sequence[Scenario], seed: int
) -> OnPolicyAlgorithm:
    """Return masked PPO with `ShopPolicy`, or for ``RepairShop-v0``, plain PPO."""
    settings: dict = {
        "learning_rate": partial(_falling_rate, config.learning_rate, config.rollouts),
        "n_steps": config.rollout_steps,
        "batch_size": config.batch_size,
        "n_epochs": config.epochs,
        "gamma": config.discount,
        "gae_lambda": config.gae_lambda,
        "clip_range": config.clip_range,
        "ent_coef": config.entropy,
        "seed": seed,
        "device": "cpu",
    }
    width, count = description.width, config.environments
    if description.sizes is None:
        policy_settings = {
            "width": width,
            "extended": description.is_extended,
            "optimizer_kwargs": {"eps": 1e-5, "fused": True},
        }
        # This environment only gives the model its spaces. The collector does the playing.
        some = [shops[index] for index in range(min(len(shops), count))]
        env = make_sb3_vec_env(config.environment, count, scenario=some, reward=config.reward)
        model = DispatchPPO(ShopPolicy, env, policy_kwargs=policy_settings, **settings)
        model.collector = Collector(shops, config, seed)
        return model
    env = make_sb3_vec_env(
        config.environment, count, scenario=shops, reward=config.reward, pad_to=description.sizes
    )
    plain = {"net_arch": [width, width], "features_extractor_class": LogInputs, "log_std_init": -1}
    return PPO("MultiInputPolicy", env, policy_kwargs=plain, **settings)


# A model that a callback has saved names this function by its path.
def _falling_rate(initial_rate: float, rollouts: int, progress_remaining: float) -> float:
    """Return the learning rate. The current rollout counts as remaining, so the last one learns."""
    return initial_rate * min(progress_remaining + 1 / rollouts, 1)


@contextmanager
def one_thread() -> Iterator[None]:
    """Use one thread: no slower for networks this small, and the same on any number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


def get_weights(model: OnPolicyAlgorithm) -> Weights:
    """Return a copy of the network's weights."""
    return {name: tensor.cpu().numpy().copy() for name, tensor in model.policy.state_dict().items()}


def set_weights(model: OnPolicyAlgorithm, weights: Weights) -> None:
    """Load the network's weights, from these and perhaps other arrays."""
    model.policy.load_state_dict(
        {name: torch.tensor(weights[name]) for name in model.policy.state_dict()}
    )


def get_optimiser(model: OnPolicyAlgorithm) -> Weights:
    """Return the optimiser's running averages."""
    state = model.policy.optimizer.state_dict()["state"]
    return {
        f"optimiser/{index}/{name}": np.array(tensor.cpu().numpy())
        for index, parts in state.items()
        for name, tensor in parts.items()
    }


def set_optimiser(model: OnPolicyAlgorithm, arrays: Weights) -> None:
    """Load what `get_optimiser` gave, from these and perhaps other arrays."""
    saved = model.policy.optimizer.state_dict()
    for key in (key for key in arrays if key.startswith("optimiser/")):
        _, index, name = key.split("/")
        saved["state"].setdefault(int(index), {})[name] = torch.tensor(arrays[key])
    model.policy.optimizer.load_state_dict(saved)
