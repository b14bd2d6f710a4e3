"""The native vector environments as a Stable-Baselines3 ``VecEnv``."""

from typing import Any, cast

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ..errors import check_choice, needs_extra
from .vector import ShopVectorEnv

with needs_extra("train", "The Stable-Baselines3 environment"):
    from stable_baselines3.common.vec_env import VecEnv


def make_sb3_vec_env(
    env_id: str, num_envs: int, *, seed: int | None = None, **settings: Any
) -> VecEnv:
    """Return many shops as one Stable-Baselines3 ``VecEnv``.

    Parameters
    ----------
    env_id
        ``"RepairShop-v0"`` or ``"RepairShopDispatch-v0"``.
    num_envs
        The number of shops.
    seed
        Shop i gets ``seed + i`` at the first reset.
    **settings
        The environment's arguments.
    """
    check_choice("environment", env_id, ("RepairShop-v0", "RepairShopDispatch-v0"))
    env = ShopVecEnv(cast(ShopVectorEnv, gymnasium.make_vec(env_id, num_envs, **settings)))
    if seed is not None:
        env.seed(seed)
    return env


class ShopVecEnv(VecEnv):
    """Resets on the same step, and leaves the last observation in ``terminal_observation``."""

    def __init__(self, shops: ShopVectorEnv) -> None:
        self.shops = shops
        super().__init__(shops.num_envs, shops.single_observation_space, shops.single_action_space)

    def reset(self) -> Any:
        observation, _ = self.shops.reset(seed=self._seeds, options=self._options[0])
        self._reset_seeds()
        self._reset_options()
        return observation

    def step_async(self, actions: NDArray[Any]) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observation, rewards, over, _, info = self.shops.step(self._actions)
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        for row in np.flatnonzero(info.get("illegal_action", ())):
            infos[row]["illegal_action"] = True
        if over.any():
            for row in np.flatnonzero(over):
                infos[row] |= {
                    "terminal_observation": {
                        key: rows[row].copy() for key, rows in observation.items()
                    },
                    "TimeLimit.truncated": False,
                    "score": float(info["score"][row]),
                }
            self.shops.restart_finished(observation)
        return observation, rewards.astype(np.float32), over, infos

    def close(self) -> None:
        self.shops.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self.shops, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self.shops, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        """Call a method that returns a row for each shop, such as ``action_masks``."""
        rows = getattr(self.shops, method_name)(*args, **kwargs)
        return list(rows) if indices is None else [rows[row] for row in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
