"""The policy network as a policy of Stable-Baselines3."""

from typing import Any, cast

import numpy as np
from gymnasium import spaces

from repair_gym.errors import InputError, needs_extra

from .batches import batch_inputs, kind_of
from .kinds import GRAPH_NETWORK, NetworkKind

with needs_extra("train", "Training"):
    import torch
    from sb3_contrib.common.maskable.distributions import MaskableDistribution
    from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
    from stable_baselines3.common.type_aliases import Schedule
    from torch import Tensor, nn

    from .layers import Actor, Batch, Critic, Extra

_ILLEGAL_LOGIT = -1e8  # It is finite, so that the entropy has no 0 × ∞.


def _network_inputs(observations: dict[str, Tensor]) -> tuple[Batch, Tensor]:
    """Return the network's inputs for a batch, and the action of each of their rows."""
    arrays = {key: part.detach().cpu().numpy() for key, part in observations.items()}
    device = observations["shop"].device
    rows, samples, summaries, actions = (
        torch.as_tensor(part, device=device) for part in batch_inputs(arrays)
    )
    return Batch(rows, samples, summaries), actions


def _choose(log_probs: Tensor, deterministic: bool, kind: NetworkKind) -> Tensor:
    """From (observations, actions) log-probabilities, with waiting last, to (observations, 1)."""
    if not deterministic:
        return log_probs.softmax(1).multinomial(1)
    if not kind.sums_picks:
        return log_probs.argmax(1, keepdim=True)
    picks, waiting = log_probs[:, :-1], log_probs[:, -1:]
    waits = waiting > picks.logsumexp(1, keepdim=True)
    wait_action = picks.shape[1]
    return picks.argmax(1, keepdim=True).masked_fill(waits, wait_action)


class ShopPolicy(MaskableMultiInputActorCriticPolicy):
    """A policy for sb3-contrib's MaskablePPO on the dispatch or the graph environment.

    The actor is permutation-equivariant: its weights fit any number of aircraft, types and trades,
    and ignore their order. On the graph, it scores each order beside all the work that waits.

    Parameters
    ----------
    width
        The size of the actor's hidden layers. The critic's are twice as wide.
    extended
        Add the layers that read the working shop's features, and further ones that it derives
        from the observation, as ``ppo`` does. By default, it has them if it sees working shops.
        The graph's network always reads everything.

    Examples
    --------
    >>> import gymnasium
    >>> from sb3_contrib import MaskablePPO
    >>> from repair_gym.agents import ShopPolicy
    >>> env = gymnasium.make("repair_gym:RepairShopDispatch-v0", aircraft=10)
    >>> model = MaskablePPO(ShopPolicy, env, policy_kwargs={"width": 64})
    >>> observation, info = env.reset(seed=0)
    >>> action, _ = model.predict(observation, action_masks=info["action_mask"])
    >>> bool(info["action_mask"][action])
    True
    """

    def __init__(
        self,
        observation_space: spaces.Dict,
        action_space: spaces.Space[Any],
        lr_schedule: Schedule,
        width: int = 32,
        extended: bool | None = None,
        **settings: Any,
    ) -> None:
        if "shop" not in getattr(observation_space, "spaces", {}):
            raise InputError(
                "ShopPolicy needs the observations of RepairShopDispatch-v0 or RepairShopGraph-v0, "
                "unflattened."
            )
        self.width = width
        self.extended = "shop_working" in observation_space.spaces if extended is None else extended
        super().__init__(observation_space, action_space, lr_schedule, **settings)

    def _build(self, lr_schedule: Schedule) -> None:
        kind = kind_of(cast(spaces.Dict, self.observation_space).spaces)
        self.actor = Actor(kind, self.width)
        self.critic = Critic(kind, 2 * self.width)
        self.extra = Extra(kind, self.width) if self.extended or kind is GRAPH_NETWORK else None
        for output in (self.actor.score, self.actor.wait_score, self.critic.value):
            nn.init.normal_(output.weight, std=0.01)
        nn.init.constant_(self.actor.wait_score.bias, -2)  # Waiting is seldom right.
        nn.init.constant_(self.critic.value.bias, 0.5)
        settings = {"lr": lr_schedule(1), **self.optimizer_kwargs}
        self.optimizer = self.optimizer_class(self.parameters(), **settings)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | {
            "width": self.width,
            "extended": self.extended,
        }

    def obs_to_tensor(self, observation: Any) -> tuple[Any, bool]:
        """Take observations of any size, and not only those of the space that it was made for."""
        is_batch = np.ndim(observation["shop"]) == 2
        tensors = {key: torch.tensor(part, device=self.device) for key, part in observation.items()}
        return {key: part if is_batch else part[None] for key, part in tensors.items()}, is_batch

    def _predict(self, obs: Any, deterministic: bool = False, action_masks: Any = None) -> Tensor:
        return _choose(self._outputs(obs, action_masks)[0], deterministic, kind_of(obs))[:, 0]

    def get_distribution(self, obs: Any, action_masks: Any = None) -> MaskableDistribution:
        """Return the distribution of actions."""
        return self.action_dist.proba_distribution(self._outputs(obs, action_masks)[0])

    def predict_values(self, obs: Any) -> Tensor:
        """Return the critic's estimates."""
        return self.critic(_network_inputs(obs)[0].summary, self.extra)

    # These two run at every step of training, where a distribution object would cost as much as
    # the network.
    def forward(
        self, obs: Any, deterministic: bool = False, action_masks: np.ndarray | None = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        """Return actions, values and the actions' log-probabilities."""
        log_probs, values = self._outputs(obs, action_masks)
        actions = _choose(log_probs, deterministic, kind_of(obs))
        return actions[:, 0], values, log_probs.gather(1, actions)[:, 0]

    def evaluate_actions(
        self, obs: Any, actions: Tensor, action_masks: Tensor | None = None
    ) -> tuple[Tensor, Tensor, Tensor | None]:
        """Return values, the actions' log-probabilities and the entropies."""
        log_probs, values = self._outputs(obs, action_masks)
        chosen = log_probs.gather(1, actions.long().reshape(-1, 1))[:, 0]
        return values, chosen, -(log_probs.softmax(1) * log_probs).sum(1)

    @torch.no_grad()
    def best_action(self, observation: dict[str, np.ndarray], *, sample: bool = False) -> int:
        """Return the likeliest action, or a sampled one, for one observation of any size."""
        shown = {key: part for key, part in observation.items() if key != "state"}
        return int(self._predict(self.obs_to_tensor(shown)[0], not sample))

    def _outputs(self, obs: Any, action_masks: Any) -> tuple[Tensor, Tensor]:
        """Return the masked log-softmax, (observations, actions), and the critic's values.

        The observation already says which actions are legal. A mask can only forbid more.
        """
        batch, actions = _network_inputs(obs)
        pick_logits, wait_logits = self.actor(batch, self.extra)
        candidates = obs["order"] if "order" in obs else obs["aircraft"]
        logits = pick_logits.new_full(candidates.shape[:2], _ILLEGAL_LOGIT)
        logits = logits.index_put((batch.sample, actions), pick_logits)
        logits = torch.cat([logits, wait_logits[:, None]], 1)
        if action_masks is not None:
            masks = torch.as_tensor(action_masks, dtype=torch.bool, device=logits.device)
            logits = logits.where(masks.reshape(logits.shape), _ILLEGAL_LOGIT)
        return logits.log_softmax(1), self.critic(batch.summary, self.extra)
