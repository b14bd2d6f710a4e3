"""Native vector environments: all shops step in one compiled call."""

from typing import Any, ClassVar

from ..arrays import Flags
from .batch import ShopVectorEnv
from .schedule import refuse_dispatch_arguments
from .views import DispatchView, PickView, ScheduleView


class RepairShopVectorEnv(ShopVectorEnv):
    """Many copies of ``RepairShop-v0``."""

    _view_class = ScheduleView

    def __init__(self, num_envs: int = 1, *, epochs: str = "checks", **settings: Any) -> None:
        refuse_dispatch_arguments(settings)
        super().__init__(num_envs, epochs=epochs, **settings)


class RepairShopDispatchVectorEnv(ShopVectorEnv):
    """Many copies of ``RepairShopDispatch-v0``."""

    _view_class: ClassVar[type[PickView]] = DispatchView
    _view: PickView

    def __init__(
        self,
        num_envs: int = 1,
        *,
        mask_in_observation: bool = False,
        state_in_observation: bool = False,
        **settings: Any,
    ) -> None:
        super().__init__(
            num_envs,
            mask_in_observation=mask_in_observation,
            state_in_observation=state_in_observation,
            **settings,
        )

    def action_masks(self) -> Flags:
        """Return which actions are legal, with a row for each shop."""
        return self._view.masks.copy()
