"""Learned and look-ahead agents. They act without torch; only training needs it."""

from typing import TYPE_CHECKING, Any

from repair_gym.lazy import lazy_names

if TYPE_CHECKING:
    from .network.torch_policy import ShopPolicy
    from .sb3.model_agent import from_sb3
    from .training.run import train

__all__ = ["ShopPolicy", "from_sb3", "train"]

__getattr__: Any = lazy_names(
    __name__, {"ShopPolicy": ".network", "from_sb3": ".sb3.model_agent", "train": ".training.run"}
)
