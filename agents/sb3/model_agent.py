"""`from_sb3`: any Stable-Baselines3 model, trained on one of our environments, as an agent."""

from contextlib import nullcontext
from typing import Any

import gymnasium
from gymnasium import spaces
from gymnasium.wrappers import FlattenObservation

from repair_gym.agent import Agent
from repair_gym.environments.observations.graph_names import Graphs
from repair_gym.environments.options import checked_flag
from repair_gym.errors import InputError
from repair_gym.playing.policy_env import smallest_scenario

from ..network.storage import fingerprint
from ..network.torch_policy import ShopPolicy
from ..policies.arguments import GRAPH
from ..policies.loop import Wrap
from ..policies.policy_agent import PolicyAgent
from .noise import Noise
from .saved_models import (
    check_nothing_is_missing,
    check_statistics_are_trained,
    env_id_from_spaces,
    padding_from_spaces,
    warn_of_unseen_wrappers,
)
from .training_env import TrainingEnv
from .view import ModelView


def from_sb3(
    model: Any,
    env: Any = None,
    *,
    wrap: Wrap | None = None,
    deterministic: bool = True,
    **options: Any,
) -> Agent:
    """Return an agent that plays as a Stable-Baselines3 or sb3-contrib model does.

    It takes the sizes, the arguments and the wrappers from the model's environment, and applies
    ``VecNormalize`` and ``VecFrameStack``. Running statistics are used as they are, and not
    updated. A model with a fixed input refuses a shop that is larger than its own.

    A deterministic model without Gymnasium wrappers of its own plays many episodes at once.

    Parameters
    ----------
    model
        Trained on one of our environments.
    env
        The environment that it was trained on, single or vector, with all its wrappers. By default
        ``model.get_env()``, which a model loaded from a file does not have.
    wrap
        As for `from_policy`. It replaces the Gymnasium wrappers of `env`, and is needed where they
        cannot be copied, as from a ``SubprocVecEnv``.
    deterministic
        Take the likeliest action, or else sample one. The samples, and the noise of gSDE, follow
        from the seed of the agent's episode.
    **options
        As for `from_policy`, ``env_id`` too. They win over those of `env`.

    Returns
    -------
    Agent
        For `evaluate`, or for any loop over ``RepairShop-v0``.

    Raises
    ------
    InputError
        If what the model was trained on cannot be reproduced. The message says what to pass.

    Warns
    -----
    InputWarning
        If there is neither an environment nor `wrap`, since a file does not record its wrappers.

    Examples
    --------
    >>> import gymnasium
    >>> from stable_baselines3 import PPO
    >>> from repair_gym.agents import from_sb3
    >>> env = gymnasium.make("repair_gym:RepairShopDispatch-v0", aircraft=10)
    >>> agent = from_sb3(PPO("MultiInputPolicy", env))
    >>> observation, _ = gymnasium.make("RepairShop-v0", aircraft=7).reset(seed=0)
    >>> agent.act(observation).shape
    (7, 4)
    """
    if not hasattr(model, "policy") or not hasattr(model, "get_env"):
        raise InputError(f"from_sb3 needs a Stable-Baselines3 model, not {type(model).__name__}.")
    if not checked_flag("deterministic", deterministic) and hasattr(model, "exploration_rate"):
        raise InputError("A DQN has no distribution of actions, so it must be deterministic.")
    training = TrainingEnv(env, model.get_env())
    options = training.options | options
    wrap = wrap or training.wrappers()
    check_nothing_is_missing(model, training, has_wrappers=wrap is not None)
    check_statistics_are_trained(model, [wrap, *training.stages])
    env_id = options.pop("env_id", None) or env_id_from_spaces(model)
    if wrap is not None:
        view = ModelView(model, wrap, training.stages)
        return ModelAgent(ModelPolicy(model, deterministic), view, env_id, options)
    agent = _without_wrappers(model, deterministic, training, env_id, options)
    if not training.exists:
        warn_of_unseen_wrappers()
    return agent


def _without_wrappers(
    model: Any, deterministic: bool, training: TrainingEnv, env_id: str, options: dict[str, Any]
) -> Agent:
    """Return the agent of a model whose observations were at most flattened, stacked or scaled."""
    space = training.vector_space or model.observation_space
    is_as_trained = options.get("pad_to") in (None, training.options.get("pad_to"))
    padding = options.get("pad_to")
    # A graph's space tells how many orders it holds, which any kind of shop may fill.
    if not padding or (env_id == GRAPH and is_as_trained and _is_plain_graph(space)):
        padding = padding_from_spaces(model, space, env_id)
    view = ModelView(model, FlattenObservation if _is_flat(space) else None, training.stages)
    agent = ModelAgent(
        ModelPolicy(model, deterministic), view, env_id, options | {"pad_to": padding}
    )
    if is_as_trained:  # All sizes are known, so the spaces can be checked before any shop is.
        view(gymnasium.make(env_id, scenario=smallest_scenario(), **agent.options))
    if isinstance(model.policy, ShopPolicy) and not training.stages:
        any_size = {"pad_to": "batch", "ignore_capacity": agent.ignore_capacity}
        return ModelAgent(ModelPolicy(model, deterministic), None, env_id, any_size)
    return agent


def _is_plain_graph(space: spaces.Space[Any]) -> bool:
    return isinstance(space, spaces.Dict) and space.keys() == set(Graphs._fields)


def _is_flat(space: spaces.Space[Any]) -> bool:
    return isinstance(space, spaces.Box)


class ModelPolicy:
    """A model's network as a policy. It leaves out the model's environments, so that it pickles."""

    _noise: Noise | None = None

    def __init__(self, model: Any, deterministic: bool) -> None:
        self.network, self.deterministic = model.policy, deterministic
        if model.use_sde and not deterministic:
            self._noise = Noise(model)
        self.reset()

    def reset(self) -> None:
        self._state = None  # Of a recurrent network.
        if self._noise:
            self._noise.reset()
        # Playing leaves these traces, and a results folder would take them for another agent.
        self.network.set_training_mode(False)
        for part in self.network.modules():
            if hasattr(part, "action_dist"):
                part.action_dist.distribution = None
                vars(part.action_dist).pop("_latent_sde", None)

    def __call__(self, observation: Any, info: dict[str, Any]) -> Any:
        masks = {"action_masks": info["action_masks"]} if "action_masks" in info else {}
        with self._noise.in_use() if self._noise else nullcontext():
            action, self._state = self.network.predict(
                observation, self._state, deterministic=self.deterministic, **masks
            )
        return action[()]  # An array without axes becomes a number.


class ModelAgent(PolicyAgent):
    """What `from_sb3` returns."""

    policy: ModelPolicy
    wrap: ModelView | None

    @property
    def batched(self) -> bool:  # type: ignore[override]
        """Samples would depend on the batch, and Gymnasium's wrappers take one environment."""
        return self.policy.deterministic and (self.wrap is None or self.wrap.is_bare)

    @property
    def weights_fingerprint(self) -> str:
        """Identifies a model in a results folder, if the weights are all that there is to it."""
        is_bare = self.wrap is None or (self.wrap.is_bare and not self.wrap.stages)
        has_options = self.ignore_capacity or self.options.get("epochs") == "failures"
        if not is_bare or has_options or not self.policy.deterministic:
            raise AttributeError("More than its weights identifies this agent.")
        weights = self.policy.network.state_dict()
        return fingerprint({name: tensor.cpu().numpy() for name, tensor in weights.items()})
