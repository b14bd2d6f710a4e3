"""Proximal policy optimisation (PPO; Schulman et al., 2017) with masked actions.

This is sb3-contrib's MaskablePPO, with two changes for speed. Rollouts are played in compiled code,
by a `Collector`. And the updates compute logits for the legal actions only, without padding.

A run may imitate instead, by DAgger (Ross, Gordon and Bagnell, 2011). The policy then plays as
usual, but learns the teacher's choices in the states that it reaches. Unlike DAgger as published,
it learns from the latest rollout alone. The critic learns as always.
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np
import torch
from numpy.typing import NDArray
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback
from torch import Tensor

from ..network.layers import Batch
from ..network.torch_policy import ShopPolicy
from .advantages import baseline_from_copies, estimate_advantages
from .collecting import Collector

_CRITIC_CHUNK = 4096  # The critic is fastest on so many observations at a time.


class _Minibatch(NamedTuple):
    """Some steps of the rollout buffer.

    Their logits lie in one flat array: those of all their rows, and then that of waiting in each.
    """

    inputs: Batch
    taken: Tensor  # (steps,): the index in that array of the action that was taken.
    old_log_probs: Tensor  # (steps,): its log-probability at the time.
    labels: NDArray[np.bool_]  # (rows,): in imitation, whether the teacher starts each pick.


class DispatchPPO(MaskablePPO):
    """Its environment is never stepped: `collector` plays instead. Set that before `learn`."""

    collector: Collector
    policy: ShopPolicy
    batch_size: int

    def _setup_model(self) -> None:
        steps = self.n_steps
        self.n_steps = 1  # Stable-Baselines3's padded rollout buffer is not used, and may be huge.
        super()._setup_model()
        self.n_steps = steps

    def _setup_learn(self, *arguments: Any, **settings: Any) -> Any:
        self._last_obs = {}  # Otherwise the environment is reset, which would compile its step.
        try:
            return super()._setup_learn(*arguments, **settings)
        finally:
            self._last_obs = None

    def collect_rollouts(self, env: Any, callback: BaseCallback, *_: Any, **__: Any) -> bool:
        """Play a rollout, and then show the callbacks its steps in turn."""
        callback.on_rollout_start()
        weights = {name: tensor.numpy() for name, tensor in self.policy.state_dict().items()}
        last_infos = self.collector.collect(weights)
        steps = self.collector.buffer.steps
        environments = len(steps)
        for number, step in enumerate(steps.T):
            infos: list[dict[str, Any]] = [{} for _ in range(environments)]
            for environment in step["is_over"].nonzero()[0].tolist():
                infos[environment] = last_infos[environment, number]
                self._update_info_buffer([infos[environment]])
            shown = {"actions": step["action"], "rewards": step["reward"], "dones": step["is_over"]}
            self.num_timesteps += environments
            callback.update_locals(shown | {"infos": infos})
            if not callback.on_step():
                return False
        callback.on_rollout_end()
        return True

    def train(self) -> None:
        """Update the actor and the critic from the rollout buffer."""
        self._update_learning_rate(self.policy.optimizer)
        targets = self._advantages_and_returns()
        # Equal parts, so that no minibatch is too small to have a standard deviation.
        minibatches = math.ceil(len(targets) / self.batch_size)
        statistics = []
        for _epoch in range(self.n_epochs):
            shuffled = torch.randperm(len(targets)).numpy()
            for chosen in np.array_split(shuffled, minibatches):
                advantages, returns = torch.from_numpy(targets[chosen]).T
                statistics.append(self._gradient_step(self._minibatch(chosen), advantages, returns))
        names = "policy_gradient_loss", "value_loss", "entropy", "clip_fraction"
        for name, mean in zip(names, np.mean(statistics, 0), strict=True):
            self.logger.record(f"train/{name}", mean)

    def _advantages_and_returns(self) -> NDArray[np.float32]:
        """Return the advantage and the critic's target for each step, (all steps, 2)."""
        steps, summaries = self.collector.buffer.steps, self.collector.buffer.summaries
        with torch.no_grad():
            chunks = torch.from_numpy(summaries).flatten(0, 1).split(_CRITIC_CHUNK)
            outputs = torch.cat([self.policy.critic(chunk, self.policy.extra) for chunk in chunks])
        values = outputs.numpy().reshape(summaries.shape[:2])
        advantages = estimate_advantages(steps, values, self.gamma, self.gae_lambda)
        returns = advantages + values[:, :-1]
        copies = self.collector.config.copies
        if copies > 1:
            advantages -= baseline_from_copies(steps, advantages, copies)
        return np.stack([advantages, returns], -1).reshape(-1, 2)

    def _gradient_step(
        self, minibatch: _Minibatch, advantages: Tensor, returns: Tensor
    ) -> list[float]:
        """Take one step. Return the two losses, the entropy, and the share of clipped ratios."""
        config, batch = self.collector.config, minibatch.inputs
        step_count = len(advantages)
        log_probs = _log_probabilities(self.policy, batch)
        if step_count > 1:
            advantages = (advantages - advantages.mean()) / (advantages.std() + 1e-8)
        ratio = (log_probs[minibatch.taken] - minibatch.old_log_probs).exp()
        clip_range = cast(Any, self.clip_range)(1)  # A constant schedule.
        clipped = ratio.clamp(1 - clip_range, 1 + clip_range)
        if config.imitate:
            policy_loss = _imitation_loss(log_probs, batch, minibatch.labels)
        else:
            policy_loss = -torch.min(advantages * ratio, advantages * clipped).mean()
        values = self.policy.critic(batch.summary, self.policy.extra)[:, 0]
        value_loss = (values - returns).square().mean()
        entropy = -(log_probs.exp() * log_probs).sum() / step_count
        annealing = self._current_progress_remaining if config.entropy_falls else 1
        loss = policy_loss + self.vf_coef * value_loss - annealing * (self.ent_coef * entropy)

        self.policy.optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.policy.parameters(), self.max_grad_norm, foreach=True)
        self.policy.optimizer.step()
        clip_fraction = (ratio != clipped).float().mean()
        return [policy_loss.item(), value_loss.item(), entropy.item(), clip_fraction.item()]

    def _minibatch(self, chosen: NDArray[Any]) -> _Minibatch:
        """Gather the steps that have these indices in the flattened rollout buffer."""
        buffer = self.collector.buffer
        steps = buffer.steps.ravel().take(chosen)
        environments, step_numbers = np.divmod(chosen, buffer.steps.shape[1])
        counts = steps["count"]
        row_count = counts.sum()
        first_rows = counts.cumsum() - counts  # Of each step, in the minibatch.
        sample = np.arange(len(steps)).repeat(counts)
        buffer_rows = (steps["first"] - first_rows)[sample] + np.arange(row_count)
        wait_indices = row_count + np.arange(len(steps))
        taken = np.where(steps["choice"] < counts, first_rows + steps["choice"], wait_indices)
        return _Minibatch(
            inputs=Batch(
                rows=torch.from_numpy(buffer.rows.take(buffer_rows, 0)),
                sample=torch.from_numpy(sample),
                summary=torch.from_numpy(buffer.summaries[environments, step_numbers]),
            ),
            taken=torch.from_numpy(taken),
            old_log_probs=torch.tensor(steps["log_probability"].copy()),
            labels=buffer.labels.take(buffer_rows),
        )

    def _excluded_save_params(self) -> list[str]:
        return [*super()._excluded_save_params(), "collector"]


def _log_probabilities(policy: ShopPolicy, batch: Batch) -> Tensor:
    """Return each observation's log-softmax: for all rows, and then for waiting in each."""
    pick_logits, wait_logits = policy.actor(batch, policy.extra)
    logits = torch.cat([pick_logits, wait_logits])
    sample = torch.cat([batch.sample, torch.arange(len(wait_logits))])
    highest = wait_logits.detach().scatter_reduce(0, batch.sample, pick_logits.detach(), "amax")
    logits = logits - highest[sample]  # So that no exponential overflows.
    totals = torch.zeros_like(wait_logits).index_add(0, sample, logits.exp())
    return logits - totals.log().index_select(0, sample)


def _imitation_loss(log_probs: Tensor, batch: Batch, labels: NDArray[np.bool_]) -> Tensor:
    """Return the mean negative log of the probability of taking any right action.

    Any repair that the teacher starts now is right. Waiting is right only if it starts none.
    """
    step_count = len(batch.summary)
    (right_rows,) = labels.nonzero()
    their_steps = batch.sample[right_rows]
    teacher_waits = torch.bincount(their_steps, minlength=step_count) == 0
    right_by_waiting = log_probs[-step_count:].exp().where(teacher_waits, 0.0)
    right = right_by_waiting.index_add(0, their_steps, log_probs[right_rows].exp())
    return -(right + 1e-6).log().mean()
