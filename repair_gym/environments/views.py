"""Views: what an environment shows of some shops, and how it takes their actions.

The vector environments, `Simulator` and the stand-ins of `from_policy` all step through a view.
So a new environment is a new view, and needs no loop of its own.

The view of each environment, by its ID.
"""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from ..agent import Observation
from ..arrays import Flags, Integers
from ..errors import check_choice
from ..model.facts import Layout, Sizes
from ..simulator.state.layout import Block
from ..simulator.state.tables import NOBODY
from .actions import checked_picks, checked_values
from .observations.buffer import ObservationBuffer
from .observations.feature_names import feature_space
from .observations.graph_names import Graphs, graph_space
from .observations.public_state import observation_space, shapes_of
from .options import checked_flag
from .steps import step_dispatches, step_graphs, step_schedules

Columns = dict[str, NDArray[Any]]  # Entries of the info, with a row for each shop.


class Steps(NamedTuple):
    """The arrays that one step fills in, each with a row for every shop."""

    features: Observation
    rewards: NDArray[np.float64]
    over: Flags
    illegal: Flags


class View:
    """The view of `count` shops, in spaces of these sizes.

    Its methods take the shops' blocks as the rows of one array. A shop stops, and counts as over,
    once as many waves have taken off as its entry of `limits` says.
    """

    env_id: ClassVar[str]
    option_names: ClassVar[tuple[str, ...]]  # The environment's arguments that its view takes.
    no_action: ClassVar[Any] = 1  # What a shop that is over is given.
    options: dict[str, Any]

    def __init__(self, sizes: Sizes, count: int) -> None:
        self.sizes, self.count = sizes, count

    @classmethod
    def check_options(cls, **options: Any) -> None:
        """Refuse values that the view cannot take."""
        cls(Sizes(1, 1, 1, 1, 1, 1), 1, **options)

    @classmethod
    def required_layout(cls, options: Mapping[str, Any]) -> Layout:
        """Return the room whose layout even a paper shop must have."""
        return Layout.ORDER_TABLE if options.get("actions") == "orders" else Layout.COMPACT

    @classmethod
    def axes_in_spaces(cls, options: Mapping[str, Any]) -> tuple[str, ...]:
        """Return the axes on whose lengths the spaces depend."""
        return Sizes._fields

    @cached_property
    def observation_space(self) -> spaces.Dict:
        """That of one shop."""
        return observation_space(self.sizes)

    @cached_property
    def action_space(self) -> spaces.Space[Any]:
        """That of one shop."""
        raise NotImplementedError

    @cached_property
    def buffer(self) -> ObservationBuffer:
        """Room for the shops' whole public state."""
        return ObservationBuffer(self.sizes, self.count)

    def state(self, blocks: Block) -> Observation:
        """Return the observation of ``RepairShop-v0``, for one block or with a row for each."""
        if blocks.ndim == 1:
            self.buffer.write_all(blocks, 0)
            return self.buffer.copy_first()
        self.buffer.write_rows(blocks, np.arange(len(blocks)))
        return self.buffer.copy_all()

    def new_steps(self) -> Steps:
        """Return arrays for `observe` and `step` to fill in."""
        count = self.count
        return Steps({}, np.zeros(count), np.zeros(count, np.bool_), np.zeros(count, np.bool_))

    def checked(self, actions: ArrayLike, rows: tuple[int, ...]) -> NDArray[Any]:
        """Return an action, or with `rows` a batch of them, as `step` takes it."""
        raise NotImplementedError

    def observe(self, blocks: Block, rows: Integers, limits: Integers, out: Steps) -> None:
        """Bring shops that have just been filled in to their first decision."""
        raise NotImplementedError

    def step(
        self, blocks: Block, actions: NDArray[Any], rows: Integers, limits: Integers, out: Steps
    ) -> None:
        """Take the actions of these rows, and run to their next decisions."""
        raise NotImplementedError

    def show(self, blocks: Block, out: Steps) -> dict[str, Any]:
        """Return the observations of all shops."""
        raise NotImplementedError

    def show_first(self, blocks: Block, out: Steps) -> dict[str, Any]:
        """Return the observation of the only shop."""
        return _first(self.show(blocks, out))

    def columns(self, out: Steps) -> Columns:
        """Return what the infos hold."""
        return {}


class ScheduleView(View):
    """``RepairShop-v0``: the whole public state, and a value for every repair."""

    env_id, option_names = "RepairShop-v0", ("epochs", "actions")

    def __init__(
        self, sizes: Sizes, count: int, epochs: str = "checks", actions: str = "entries"
    ) -> None:
        super().__init__(sizes, count)
        check_choice("epochs", epochs, ("checks", "failures"))
        check_choice("actions", actions, ("entries", "orders"))
        self.options, self.until_news = {"epochs": epochs, "actions": actions}, epochs == "failures"

    @cached_property
    def action_space(self) -> spaces.Space[Any]:
        by_orders = self.options["actions"] == "orders"
        return spaces.Box(-1, 1, (self.sizes.orders,) if by_orders else self.sizes[:2], np.float32)

    def checked(self, actions: ArrayLike, rows: tuple[int, ...]) -> NDArray[Any]:
        return checked_values(actions, (*rows, *self.sizes[:2]), self.sizes.orders)

    def observe(self, blocks: Block, rows: Integers, limits: Integers, out: Steps) -> None:
        self.buffer.write_rows(blocks, rows)

    def step(
        self, blocks: Block, actions: NDArray[Any], rows: Integers, limits: Integers, out: Steps
    ) -> None:
        written = self.buffer.words, self.buffer.changing, out.rewards, out.over
        step_schedules(rows, blocks, actions, self.until_news, limits, *written)

    def new_steps(self) -> Steps:
        self.buffer  # noqa: B018 (It must exist before threads share a step.)
        return super().new_steps()

    def show(self, blocks: Block, out: Steps) -> dict[str, Any]:
        return self.buffer.copy_all()

    def show_first(self, blocks: Block, out: Steps) -> dict[str, Any]:
        return self.buffer.copy_first()


class PickView(View):
    """Features, and one pick at a time under a mask. The last action waits.

    A subclass gives `picks`, `picked`, `feature_space` and `step`, in which the action NOBODY only
    runs to the next pick.
    """

    option_names = ("mask_in_observation", "state_in_observation")
    no_action = NOBODY
    picks: ClassVar[str]  # The axis along which it picks.
    picked: ClassVar[str]  # What one pick is, for messages.
    feature_axes: ClassVar[tuple[str, ...]]  # The axes on whose lengths the features depend.

    def __init__(
        self,
        sizes: Sizes,
        count: int,
        mask_in_observation: bool = False,
        state_in_observation: bool = False,
    ) -> None:
        super().__init__(sizes, count)
        self._with_mask = checked_flag("mask_in_observation", mask_in_observation)
        self._with_state = checked_flag("state_in_observation", state_in_observation)
        flags = self._with_mask, self._with_state
        self.options = dict(zip(self.option_names, flags, strict=True))
        self.is_plain = not any(flags)
        self.wait: int = getattr(sizes.with_order_table(), self.picks)
        self.masks = np.zeros((count, self.wait + 1), np.bool_)
        self.masks[:, -1] = True
        self._arrays = _feature_arrays(self.feature_space, sizes, count)

    @staticmethod
    def feature_space(sizes: Sizes) -> spaces.Dict:
        """Return the space of the features alone."""
        raise NotImplementedError

    @classmethod
    def axes_in_spaces(cls, options: Mapping[str, Any]) -> tuple[str, ...]:
        return Sizes._fields if options.get("state_in_observation") else cls.feature_axes

    @cached_property
    def observation_space(self) -> spaces.Dict:
        space = self.feature_space(self.sizes)
        if self._with_state:
            space = spaces.Dict({**space.spaces, "state": observation_space(self.sizes)})
        if self._with_mask:
            mask = spaces.Box(0, 1, (self.wait + 1,), np.bool_)  # type: ignore[arg-type]
            space = spaces.Dict({"mask": mask, "obs": space})
        return space

    @cached_property
    def action_space(self) -> spaces.Space[Any]:
        return spaces.Discrete(self.wait + 1)

    def new_steps(self) -> Steps:
        features = {key: np.empty(shape, dtype) for key, shape, dtype in self._arrays}
        flags = np.empty(self.count, np.bool_), np.empty(self.count, np.bool_)
        return Steps(features, np.empty(self.count), *flags)

    def checked(self, actions: ArrayLike, rows: tuple[int, ...]) -> NDArray[Any]:
        return checked_picks(actions, rows, self.wait, self.picked)

    def observe(self, blocks: Block, rows: Integers, limits: Integers, out: Steps) -> None:
        self.step(blocks, np.full(self.count, NOBODY), rows, limits, out)

    def show(self, blocks: Block, out: Steps) -> dict[str, Any]:
        return self.dressed(out.features, blocks, self.masks)

    def dressed(self, features: Observation, blocks: Block, mask: Flags) -> dict[str, Any]:
        """Return the features of one shop or of a batch, with what was asked for beside them."""
        shown = {**features, "state": self.state(blocks)} if self._with_state else features
        return {"mask": mask.copy(), "obs": shown} if self._with_mask else shown

    def columns(self, out: Steps) -> Columns:
        return {"action_mask": self.masks.copy(), "illegal_action": out.illegal}


class DispatchView(PickView):
    """``RepairShopDispatch-v0``: each trade in turn picks an aircraft."""

    env_id, picks, feature_axes = "RepairShopDispatch-v0", "aircraft", ("aircraft", "trades")
    picked = "an aircraft"
    feature_space = staticmethod(feature_space)

    def step(
        self, blocks: Block, actions: NDArray[Any], rows: Integers, limits: Integers, out: Steps
    ) -> None:
        features = out.features
        shown: Any = features["aircraft"], features["shop"], features["trade"]
        shown += features.get("aircraft_working"), features.get("shop_working"), self.masks
        step_dispatches(blocks, actions, rows, limits, *shown + out[1:])


class GraphView(PickView):
    """``RepairShopGraph-v0``: one pick among all the orders."""

    env_id, picks, picked = "RepairShopGraph-v0", "orders", "an order"
    feature_axes = ("aircraft", "trades", "orders", "links", "equipment")
    feature_space = staticmethod(graph_space)

    def step(
        self, blocks: Block, actions: NDArray[Any], rows: Integers, limits: Integers, out: Steps
    ) -> None:
        step_graphs(blocks, actions, rows, limits, Graphs(**out.features), self.masks, *out[1:])


@lru_cache(maxsize=256)
def _feature_arrays(space_of: Any, sizes: Sizes, count: int) -> list[tuple[str, Any, Any]]:
    space = space_of(sizes)
    return [(key, (count, *shape), space[key].dtype) for key, shape in shapes_of(space).items()]


def _first(batch: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _first(rows) if isinstance(rows, dict) else rows[0] for key, rows in batch.items()}


VIEWS: dict[str, type[View]] = {
    view.env_id: view for view in (DispatchView, GraphView, ScheduleView)
}
