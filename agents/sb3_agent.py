"""Any Stable-Baselines3 model, trained on either environment, as an agent."""

import inspect
from typing import Any

import numpy as np
from gymnasium import spaces

from repair_gym.agent import Agent, Observation
from repair_gym.environments.actions import action_from_starts
from repair_gym.environments.feature_names import Features, feature_space
from repair_gym.environments.observation import (
    block_from_observation,
    observation_space,
    observed_sizes,
    shapes_of,
)
from repair_gym.environments.steps import Flags, observe_dispatch
from repair_gym.errors import InputError
from repair_gym.interface import NEVER, Block, Sizes, open_shop
from repair_gym.simulator.compiler import compiled
from repair_gym.simulator.dispatching import find_pick_before_check
from repair_gym.simulator.scheduling import Values

from .network.acting import Starts, pick_and_note
from .network.storage import fingerprint
from .network.torch_policy import ShopPolicy
from .padding import check_fits, repadded, resized


def from_sb3(model: Any, env: Any = None) -> Agent:
    """Return an agent that takes a Stable-Baselines3 or sb3-contrib model's likeliest actions.

    A model with a fixed input keeps the sizes that it was trained with, and refuses a larger shop.

    Parameters
    ----------
    model
        Trained on either environment, whose observations may be flattened. The statistics of a
        ``VecNormalize`` around ``model.get_env()`` are applied.
    env
        The environment that it was trained on. Needed only for flattened ``RepairShop-v0``
        observations, whose sizes the model does not know.
    """
    if not hasattr(model, "policy"):
        raise InputError(f"from_sb3 needs a Stable-Baselines3 model, not {type(model).__name__}.")
    if isinstance(model.action_space, spaces.Discrete):
        return DispatchModel(model)
    return ScheduleModel(model, env)


class _Model:
    """Keeps the policy and the normalisation, but not the environments, so that it pickles."""

    def __init__(self, model: Any) -> None:
        self._policy, self._normaliser = model.policy, model.get_vec_normalize_env()
        self._is_flat = isinstance(model.observation_space, spaces.Box)
        self.reset()

    @property
    def weights_fingerprint(self) -> str:
        return fingerprint({k: v.cpu().numpy() for k, v in self._policy.state_dict().items()})

    def reset(self, seed: int | None = None) -> None:
        self._state = None  # Of a recurrent policy.

    def _predict(self, observation: Observation, space: spaces.Dict, **masks: Any) -> Any:
        inputs = spaces.flatten(space, observation) if self._is_flat else observation
        if self._normaliser is not None:
            inputs = self._normaliser.normalize_obs(inputs)
        action, self._state = self._policy.predict(inputs, self._state, deterministic=True, **masks)
        return action


class ScheduleModel(_Model):
    """A model trained on ``RepairShop-v0``."""

    def __init__(self, model: Any, env: Any) -> None:
        super().__init__(model)
        space = model.observation_space if env is None else env.unwrapped.observation_space
        if "needs" not in getattr(space, "spaces", {}):
            raise InputError(
                "The model's observations are not those of RepairShop-v0. If they were flattened, "
                "give the environment too: from_sb3(model, env)."
            )
        self._sizes = Sizes(*space["duration"].shape, *space["needs"].shape[::-1])
        self._space = observation_space(self._sizes)

    def act(self, observation: Observation) -> Values:
        check_fits(observed_sizes(observation), self._sizes)
        action = self._predict(repadded(observation, self._space), self._space)
        return resized(action.reshape(self._sizes[:2]), observation["duration"].shape)


class DispatchModel(_Model):
    """A model trained on ``RepairShopDispatch-v0``. It runs ahead on its own copy of the shop."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self._takes_masks = "action_masks" in inspect.signature(self._policy.predict).parameters
        self._aircraft = int(model.action_space.n) - 1
        without_trades = spaces.flatdim(feature_space(Sizes(self._aircraft, 0, 1, 1)))
        self._trades = spaces.flatdim(model.observation_space) - without_trades
        if self._trades < 1:
            raise InputError("The model's observations are not those of RepairShopDispatch-v0.")

    def act(self, observation: Observation) -> Values:
        sizes = observed_sizes(observation)
        fits_any_size = isinstance(self._policy, ShopPolicy) and self._normaliser is None
        padded = (
            sizes if fits_any_size else sizes._replace(aircraft=self._aircraft, trades=self._trades)
        )
        check_fits(sizes, padded)
        space = feature_space(padded)
        features = {key: np.zeros(shape, np.float32) for key, shape in shapes_of(space).items()}
        mask = np.ones(padded.aircraft + 1, np.bool_)
        block, starts = block_from_observation(observation), np.full(sizes[:2], NEVER)
        while _observe_pick(block, features["aircraft"], features["shop"], features["trade"], mask):
            if fits_any_size:
                action = self._policy.best_action(features)
            else:
                masks = {"action_masks": mask} if self._takes_masks else {}
                action = self._predict(features, space, **masks)
            _take_pick(block, int(action), starts)
        return action_from_starts(observation, starts)


@compiled
def _observe_pick(
    block: Block, aircraft: Features, summary: Features, trade: Features, mask: Flags
) -> bool:
    shop = open_shop(block)
    is_asked = find_pick_before_check(shop)
    if is_asked:
        observe_dispatch(shop, aircraft, summary, trade, None, None, mask)
    return is_asked


@compiled
def _take_pick(block: Block, action: int, starts: Starts) -> None:
    pick_and_note(open_shop(block), action, starts)
