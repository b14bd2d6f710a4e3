"""Views: what an environment shows of some shops, and how it takes their actions.

A view holds an environment's spaces and its compiled step, but no shop and no episode. The vector
environments, `Simulator` and the `PolicyEnv` of `from_policy` all step their shops through one.
So a new environment is a new view in `VIEWS`, and needs no loop of its own.

A caller gets arrays from `new_steps`, has them filled in by `observe` (after a reset) or by `step`,
and turns them into observations with `show`.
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

    features: Observation  # Empty for `ScheduleView`, which writes to its buffer.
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
    options: dict[str, Any]  # Their values.

    def __init__(self, sizes: Sizes, count: int) -> None:
        self.sizes, self.count = sizes, count

    @classmethod
    def check_options(cls, **options: Any) -> None:
        """Refuse values that the view cannot take."""
        cls(Sizes(1, 1, 1, 1, 1, 1), 1, **options)

    @classmethod
    def required_layout(cls, options: Mapping[str, Any]) -> Layout:
        """Return the layout that these options need even of a paper shop."""
        return Layout.ORDER_TABLE if options.get("actions") == "orders" else Layout.COMPACT

    @classmethod
    def axes_in_spaces(cls, options: Mapping[str, Any]) -> tuple[str, ...]:
        """Return the axes on whose lengths the spaces depend."""
        return Sizes._fields

    @cached_property
    def observation_space(self) -> spaces.Dict:
        """The observation space of one shop."""
        return observation_space(self.sizes)

    @cached_property
    def action_space(self) -> spaces.Space[Any]:
        """The action space of one shop."""
        raise NotImplementedError

    @cached_property
    def buffer(self) -> ObservationBuffer:
        """The arrays into which the shops' whole public state is written."""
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

    def checked(self, actions: ArrayLike, batch_shape: tuple[int, ...]) -> NDArray[Any]:
        """Return actions as `step` takes them. `batch_shape` is (shops,), or () for one action."""
        raise NotImplementedError

    def observe(self, blocks: Block, rows: Integers, limits: Integers, out: Steps) -> None:
        """Run the shops of these rows to a decision, without an action, and observe them."""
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
        """Return the entries of the info, each with a row for every shop."""
        return {}


class ScheduleView(View):
    """``RepairShop-v0``: the whole public state, and a value for every repair."""

    env_id = "RepairShop-v0"
    option_names = ("epochs", "actions")

    def __init__(
        self, sizes: Sizes, count: int, epochs: str = "checks", actions: str = "entries"
    ) -> None:
        super().__init__(sizes, count)
        check_choice("epochs", epochs, ("checks", "failures"))
        check_choice("actions", actions, ("entries", "orders"))
        self.options = {"epochs": epochs, "actions": actions}
        self.until_news = epochs == "failures"

    @cached_property
    def action_space(self) -> spaces.Space[Any]:
        if self.options["actions"] == "orders":
            return spaces.Box(-1, 1, (self.sizes.orders,), np.float32)
        return spaces.Box(-1, 1, (self.sizes.aircraft, self.sizes.trades), np.float32)

    def checked(self, actions: ArrayLike, batch_shape: tuple[int, ...]) -> NDArray[Any]:
        shape = (*batch_shape, self.sizes.aircraft, self.sizes.trades)
        return checked_values(actions, shape, self.sizes.orders)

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

    A subclass gives the class attributes below, `feature_space` and `run`.
    """

    option_names = ("mask_in_observation", "state_in_observation")
    picks: ClassVar[str]  # The axis of `Sizes` that an action indexes: "aircraft" or "orders".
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
        self.options = {
            "mask_in_observation": self._with_mask,
            "state_in_observation": self._with_state,
        }
        self.has_extras = self._with_mask or self._with_state
        self.wait: int = getattr(sizes.with_order_table(), self.picks)  # The action that waits.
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
        count = self.count
        return Steps(
            features, np.empty(count), np.empty(count, np.bool_), np.empty(count, np.bool_)
        )

    def checked(self, actions: ArrayLike, batch_shape: tuple[int, ...]) -> NDArray[Any]:
        return checked_picks(actions, batch_shape, self.wait, self.picked)

    def observe(self, blocks: Block, rows: Integers, limits: Integers, out: Steps) -> None:
        self.run(blocks, np.zeros(self.count, np.int64), False, rows, limits, out)

    def step(
        self, blocks: Block, actions: NDArray[Any], rows: Integers, limits: Integers, out: Steps
    ) -> None:
        self.run(blocks, actions, True, rows, limits, out)

    def run(
        self,
        blocks: Block,
        actions: NDArray[Any],
        has_actions: bool,
        rows: Integers,
        limits: Integers,
        out: Steps,
    ) -> None:
        """Call the compiled step, which ignores `actions` unless `has_actions`."""
        raise NotImplementedError

    def show(self, blocks: Block, out: Steps) -> dict[str, Any]:
        return self.with_extras(out.features, blocks, self.masks)

    def with_extras(self, features: Observation, blocks: Block, mask: Flags) -> dict[str, Any]:
        """Return the features of one shop or of a batch, with the state and the mask if asked."""
        shown = {**features, "state": self.state(blocks)} if self._with_state else features
        return {"mask": mask.copy(), "obs": shown} if self._with_mask else shown

    def columns(self, out: Steps) -> Columns:
        return {"action_mask": self.masks.copy(), "illegal_action": out.illegal}


class DispatchView(PickView):
    """``RepairShopDispatch-v0``: each trade in turn picks an aircraft."""

    env_id = "RepairShopDispatch-v0"
    picks = "aircraft"
    picked = "an aircraft"
    feature_axes = ("aircraft", "trades")
    feature_space = staticmethod(feature_space)

    def run(
        self,
        blocks: Block,
        actions: NDArray[Any],
        has_actions: bool,
        rows: Integers,
        limits: Integers,
        out: Steps,
    ) -> None:
        features = out.features
        step_dispatches(
            blocks,
            actions,
            has_actions,
            rows,
            limits,
            features["aircraft"],
            features["shop"],
            features["trade"],
            features.get("aircraft_working"),
            features.get("shop_working"),
            self.masks,
            out.rewards,
            out.over,
            out.illegal,
        )


class GraphView(PickView):
    """``RepairShopGraph-v0``: one pick among all the orders."""

    env_id = "RepairShopGraph-v0"
    picks = "orders"
    picked = "an order"
    feature_axes = ("aircraft", "trades", "orders", "links", "equipment")
    feature_space = staticmethod(graph_space)

    def run(
        self,
        blocks: Block,
        actions: NDArray[Any],
        has_actions: bool,
        rows: Integers,
        limits: Integers,
        out: Steps,
    ) -> None:
        graphs = Graphs(**out.features)
        results = out.rewards, out.over, out.illegal
        step_graphs(blocks, actions, has_actions, rows, limits, graphs, self.masks, *results)


@lru_cache(maxsize=256)
def _feature_arrays(space_of: Any, sizes: Sizes, count: int) -> list[tuple[str, Any, Any]]:
    """Return the key, shape and type of each array in a batch of features."""
    space = space_of(sizes)
    return [(key, (count, *shape), space[key].dtype) for key, shape in shapes_of(space).items()]


def _first(batch: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _first(rows) if isinstance(rows, dict) else rows[0] for key, rows in batch.items()}


# The view of each environment, by its ID.
VIEWS: dict[str, type[View]] = {
    view.env_id: view for view in (DispatchView, GraphView, ScheduleView)
}
