"""The native vector environments as a Stable-Baselines3 ``VecEnv``."""

import time
from typing import Any, cast

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, check_choice, needs_extra
from .batch import ShopVectorEnv
from .info import row_of
from .options import scenario_option
from .views import VIEWS

with needs_extra("train", "The Stable-Baselines3 environment"):
    from stable_baselines3.common.monitor import Monitor
    from stable_baselines3.common.vec_env import VecEnv

_ONE_BY_ONE = (
    "To render, wrap or change single shops, use Stable-Baselines3's own make_vec_env, as in "
    'make_vec_env(lambda: gymnasium.make("repair_gym:RepairShop-v0", render_mode="rgb_array"), 4).'
)
_REFUSED = {
    "render_mode": _ONE_BY_ONE,
    "vectorization_mode": _ONE_BY_ONE,
    "vector_kwargs": _ONE_BY_ONE,
    "wrappers": _ONE_BY_ONE,
    "autoreset_mode": "A VecEnv always resets on the same step.",
    "uniform_info": "A VecEnv gives each shop an info of its own, so none needs padding.",
}


def make_sb3_vec_env(
    env_id: str, num_envs: int, *, seed: int | None = None, **settings: Any
) -> VecEnv:
    """Return many shops as one Stable-Baselines3 ``VecEnv``.

    Parameters
    ----------
    env_id
        ``"RepairShop-v0"``, ``"RepairShopDispatch-v0"`` or ``"RepairShopGraph-v0"``.
    num_envs
        The number of shops.
    seed
        Shop i gets ``seed + i`` at the first reset.
    **settings
        The environment's arguments.

    Returns
    -------
    VecEnv
        A finished shop resets on the same step. Its info then holds ``terminal_observation``,
        ``score`` and ``episode``, from which Stable-Baselines3 logs the episodes' rewards.

    Raises
    ------
    InputError
        If an argument cannot be used, as with `render_mode`: the batch does not render.

    Examples
    --------
    >>> import repair_gym
    >>> envs = repair_gym.make_sb3_vec_env("RepairShopDispatch-v0", 8, seed=0, aircraft=10)
    >>> envs.reset()["trade"].shape
    (8, 4)
    """
    check_choice("environment", env_id, VIEWS)
    for name, advice in _REFUSED.items():
        value = settings.get(name)
        # Empty values ask for nothing, and "vector_entry_point" asks for what is made anyway.
        if value and value != "vector_entry_point":
            raise InputError(f"make_sb3_vec_env takes no {name}. {advice}")
    settings["autoreset_mode"] = "SameStep"
    shops = gymnasium.make_vec(env_id, num_envs, **settings)
    env = ShopVecEnv(cast(ShopVectorEnv, shops))
    if seed is not None:
        env.seed(seed)
    return env


class ShopVecEnv(VecEnv):
    """A native vector environment with same-step autoreset, behind the interface of a ``VecEnv``.

    It also counts each episode's return and length, as Stable-Baselines3's ``Monitor`` would.
    """

    def __init__(self, shops: ShopVectorEnv) -> None:
        self.shops = shops
        self._returns = np.zeros(shops.num_envs)
        self._steps = 0
        self._first_steps = np.zeros(shops.num_envs, np.int64)  # When each episode began.
        self._began = time.monotonic()
        super().__init__(shops.num_envs, shops.single_observation_space, shops.single_action_space)

    def reset(self) -> Any:
        options = {"scenario": [scenario_option(own) for own in self._options]}
        observation, _ = self.shops.reset(seed=self._seeds, options=options)
        self._returns[:] = 0
        self._first_steps[:] = self._steps
        self._reset_seeds()
        self._reset_options()
        return observation

    def step_async(self, actions: NDArray[Any]) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observation, rewards, over, _, info = self.shops.step(self._actions)
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        self._returns += rewards
        self._steps += 1
        if "illegal_action" in info:
            for row in np.flatnonzero(info["illegal_action"]).tolist():
                infos[row]["illegal_action"] = True
        if "final_info" in info:
            for row in over.nonzero()[0].tolist():
                infos[row] = self._finish(info, row)
        return observation, rewards.astype(np.float32), over, infos

    def close(self) -> None:
        self.shops.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self.shops, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        raise InputError(
            f"Setting {attr_name!r} would not change the shops, whose arguments are fixed when "
            "they are made. To change scenarios during training, give scenario= a function."
        )

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        """Call ``action_masks`` or ``state``, and return the result of each shop."""
        method = getattr(self.shops, method_name)
        if method_name not in ("action_masks", "state"):
            raise InputError(f"{method_name} cannot be called shop by shop. {_ONE_BY_ONE}")
        rows = method(*args, **kwargs)
        if isinstance(rows, dict):
            return [row_of(rows, row) for row in self._get_indices(indices)]
        return list(rows) if indices is None else [rows[row] for row in self._get_indices(indices)]

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        """It reports episodes as a ``Monitor`` does, so evaluations read their true returns."""
        return [wrapper_class is Monitor for _ in self._get_indices(indices)]

    def _finish(self, info: dict[str, Any], row: int) -> dict[str, Any]:
        """Return the last info of a shop's episode, and start counting its next."""
        final = info["final_info"]
        last = {
            "terminal_observation": info["final_obs"][row],
            "TimeLimit.truncated": False,
            "score": float(final["score"][row]),
            "episode": {
                "r": float(self._returns[row]),
                "l": int(self._steps - self._first_steps[row]),
                "t": time.monotonic() - self._began,
            },
        }
        if "illegal_action" in final and final["illegal_action"][row]:
            last["illegal_action"] = True
        self._returns[row] = 0
        self._first_steps[row] = self._steps
        return last
