"""The policy network in torch, for training. `inference` computes the same without torch."""

from typing import Any

import numpy as np
from gymnasium import spaces

from repair_gym.errors import InputError, needs_extra
from repair_gym.interface import AIRCRAFT_FEATURES, SHOP_FEATURES

from .inference import ILLEGAL, LEGAL, REAL, VALUE_SCALE, WAVES_LEFT

with needs_extra("train", "Training"):
    import torch
    from sb3_contrib.common.maskable.distributions import MaskableDistribution
    from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
    from stable_baselines3.common.type_aliases import Schedule
    from torch import Tensor, nn

_ROW, _SHOP = len(AIRCRAFT_FEATURES), len(SHOP_FEATURES)


def _centred(features: Tensor) -> Tensor:
    return 4 * features - 1


def _check_unscaled(aircraft: Tensor, shop: Tensor) -> None:
    """The critic counts aircraft by the ``real`` flag, and scales its value by the waves left."""
    if (aircraft[:, 0, REAL] != 1).any() or shop.min() < 0:
        raise InputError(
            "ShopPolicy needs the features as the environment gives them, already scaled. Do not "
            "normalise or rescale them: with VecNormalize, use norm_obs=False."
        )


class Actor(nn.Module):
    """Scores each legal aircraft with shared weights, in the context of the others, and waiting."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.row, self.shop = nn.Linear(_ROW, width, bias=False), nn.Linear(_SHOP, width)
        self.hidden, self.context = nn.Linear(width, width, bias=False), nn.Linear(width, width)
        self.score = nn.Linear(width, 1, bias=False)
        self.wait_shop = nn.Linear(_SHOP, width)
        self.wait_context = nn.Linear(width, width, bias=False)
        self.wait_score = nn.Linear(width, 1)

    def forward(self, aircraft: Tensor, shop: Tensor) -> Tensor:
        """From (batch, aircraft, features) and (batch, features) to (batch, actions) logits."""
        # Few aircraft are legal at a time, so only their rows go through the layers.
        legal = aircraft[..., LEGAL] > 0
        sample, index = legal.nonzero(as_tuple=True)
        shop = _centred(shop)
        rows = self.row(_centred(aircraft[sample, index])) + self.shop(shop).index_select(0, sample)
        rows = rows.relu()
        total = rows.new_zeros(len(shop), rows.shape[1]).index_add(0, sample, rows)
        mean = total / legal.sum(1, keepdim=True).clamp(min=1)
        hidden = self.hidden(rows) + self.context(mean).index_select(0, sample)
        scores = self.score(hidden.relu()).squeeze(1)
        logits = rows.new_full(legal.shape, ILLEGAL).index_put((sample, index), scores)
        wait = self.wait_score((self.wait_shop(shop) + self.wait_context(mean)).relu())
        return torch.cat([logits, wait], 1)


class Critic(nn.Module):
    """Estimates the return from the shop's features and the mean of the aircraft's."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first, self.second = nn.Linear(_ROW + _SHOP, width), nn.Linear(width, width)
        self.value = nn.Linear(width, 1)

    def forward(self, aircraft: Tensor, shop: Tensor) -> Tensor:
        """From (batch, aircraft, features) and (batch, features) to (batch, 1) values."""
        _check_unscaled(aircraft, shop)
        total = aircraft.sum(1)
        inputs = _centred(torch.cat([total / total[:, REAL, None], shop], 1))
        hidden = self.second(self.first(inputs).relu()).relu()
        return self.value(hidden) * VALUE_SCALE * shop[:, WAVES_LEFT, None]


class ShopPolicy(MaskableMultiInputActorCriticPolicy):
    """A policy for sb3-contrib's MaskablePPO on ``RepairShopDispatch-v0``.

    Its weights fit any number of aircraft, types and trades, and ignore their order. Use it as
    ``MaskablePPO(ShopPolicy, env, policy_kwargs={"width": 64})``.

    Parameters
    ----------
    width
        The size of the actor's hidden layers. The critic's are twice as wide.

    Raises
    ------
    InputError
        If the observations are flattened or normalised. With ``VecNormalize``, use
        ``norm_obs=False``.

    Examples
    --------
    >>> import repair_gym
    >>> from sb3_contrib import MaskablePPO
    >>> from repair_gym.agents import ShopPolicy
    >>> envs = repair_gym.make_sb3_vec_env("RepairShopDispatch-v0", 4, aircraft=10)
    >>> MaskablePPO(ShopPolicy, envs, n_steps=16).learn(64).num_timesteps
    64
    """

    def __init__(
        self,
        observation_space: spaces.Dict,
        action_space: spaces.Space[Any],
        lr_schedule: Schedule,
        width: int = 32,
        **settings: Any,
    ) -> None:
        if "shop" not in getattr(observation_space, "spaces", {}):
            raise InputError(
                "ShopPolicy needs the observations of RepairShopDispatch-v0, unflattened."
            )
        self.width = width
        super().__init__(observation_space, action_space, lr_schedule, **settings)

    def _build(self, lr_schedule: Schedule) -> None:
        self.actor, self.critic = Actor(self.width), Critic(2 * self.width)
        for output in (self.actor.score, self.actor.wait_score, self.critic.value):
            nn.init.normal_(output.weight, std=0.01)
        nn.init.constant_(self.actor.wait_score.bias, -2)  # Waiting is seldom right.
        nn.init.constant_(self.critic.value.bias, 0.5)
        settings = {"lr": lr_schedule(1), **self.optimizer_kwargs}
        self.optimizer = self.optimizer_class(self.parameters(), **settings)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | {"width": self.width}

    def get_distribution(self, obs: Any, action_masks: Any = None) -> MaskableDistribution:
        """Return the distribution of actions."""
        return self.action_dist.proba_distribution(self._log_probabilities(obs, action_masks))

    def predict_values(self, obs: Any) -> Tensor:
        """Return the critic's estimates."""
        return self.critic(obs["aircraft"], obs["shop"])

    # These two run at every step of training, where a distribution object would cost as much as
    # the network.
    def forward(
        self, obs: Any, deterministic: bool = False, action_masks: np.ndarray | None = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        """Return actions, values and the actions' log-probabilities."""
        logs = self._log_probabilities(obs, action_masks)
        actions = logs.argmax(1, keepdim=True) if deterministic else logs.softmax(1).multinomial(1)
        return actions[:, 0], self.predict_values(obs), logs.gather(1, actions)[:, 0]

    def evaluate_actions(
        self, obs: Any, actions: Tensor, action_masks: Tensor | None = None
    ) -> tuple[Tensor, Tensor, Tensor | None]:
        """Return values, the actions' log-probabilities and the entropies."""
        logs = self._log_probabilities(obs, action_masks)
        chosen = logs.gather(1, actions.long().reshape(-1, 1))[:, 0]
        return self.predict_values(obs), chosen, -(logs.softmax(1) * logs).sum(1)

    @torch.no_grad()
    def best_action(self, observation: dict[str, np.ndarray], *, sample: bool = False) -> int:
        """Return the likeliest action, or a sampled one, for one observation of any size."""
        arrays = observation["aircraft"], observation["shop"]
        logits = self.actor(*(torch.as_tensor(array[None], device=self.device) for array in arrays))
        return int(logits.softmax(1).multinomial(1) if sample else logits.argmax())

    def _log_probabilities(self, obs: Any, action_masks: Any) -> Tensor:
        """The observation already says which actions are legal. A mask can only forbid more."""
        logits = self.actor(obs["aircraft"], obs["shop"])
        if action_masks is not None:
            masks = torch.as_tensor(action_masks, dtype=torch.bool, device=logits.device)
            logits = logits.where(masks.reshape(logits.shape), ILLEGAL)
        return logits.log_softmax(1)
