"""The arguments of a policy's own environment: checking them, and making its view."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral
from typing import Any

from repair_gym.environments.observations.padding import padded, sizes_by_axis
from repair_gym.environments.options import checked_flag
from repair_gym.environments.views import VIEWS, View
from repair_gym.errors import InputError, check_choice, suggest
from repair_gym.model.facts import Layout, Sizes

from ..padding import check_fits

DISPATCH = "RepairShopDispatch-v0"
GRAPH = "RepairShopGraph-v0"
SCHEDULE = "RepairShop-v0"
_REFUSED = {
    "scenario": "The evaluation chooses the shops. For spaces of fixed sizes, give pad_to.",
    "aircraft": "The evaluation chooses the shops. For spaces of fixed sizes, give pad_to.",
    "uniform_info": "The observation does not tell the ready shares that it puts in each info.",
}
# Asking for any of these axes gives a shop the order-table layout.
_ORDER_TABLE_AXES = ("orders", "shifts", "links", "equipment", "packages", "named_visits")


class Arguments:
    """Refuses an environment or an argument that a `PolicyEnv` cannot honour."""

    def __init__(self, env_id: str, options: Mapping[str, Any]) -> None:
        check_choice("env_id", env_id, VIEWS)
        self._view_class = VIEWS[env_id]
        option_names = self._view_class.option_names
        known = ("pad_to", "reward", "ignore_capacity", *option_names)
        for name in options:
            if name not in known:
                reason = _REFUSED[name] if name in _REFUSED else suggest(name, known)
                raise InputError(f"A policy of {env_id} takes no option {name!r}. {reason}")
        checked_flag("ignore_capacity", options.get("ignore_capacity", False))
        self.reward = options.get("reward", "coverage")
        check_choice("reward", self.reward, ("coverage", "expected"))
        self._view_options = {name: options[name] for name in option_names if name in options}
        self._view_class.check_options(**self._view_options)

        pad_to = options.get("pad_to")
        self._padding: Mapping[str, int] = {}
        self._axes_in_spaces: Sequence[str] = ()  # Those that shape the policy's spaces.
        fits_any_size = isinstance(pad_to, str) and pad_to == "batch"
        if not fits_any_size:
            self._padding = sizes_by_axis(Sizes(0, 0, 0, 0), pad_to)
            self._axes_in_spaces = self._view_class.axes_in_spaces(self._view_options)
        self._fixed_axes = ("aircraft",) if isinstance(pad_to, Integral) else self._axes_in_spaces

    def space_sizes(self, shop: Sizes) -> Sizes:
        """Return the sizes of the spaces for a shop with these sizes of its own."""
        if any(self._padding.get(axis, 0) > 0 for axis in _ORDER_TABLE_AXES):
            least = shop.in_layout(Layout.ORDER_TABLE)
        else:
            least = shop.in_layout(self._view_class.required_layout(self._view_options))
        # An axis that is not fixed is not in the policy's spaces, or was not named, so it may grow.
        sizes = {
            axis: size if axis in self._fixed_axes else max(size, getattr(least, axis))
            for axis, size in self._padding.items()
            if size > 0
        }
        check_fits(least, least._replace(**sizes))
        return padded([least], sizes)

    def spaces_key(self, shop: Sizes) -> Hashable:
        """Return what is equal for shops that can share a batch."""
        sizes = self.space_sizes(shop)
        return sizes.has_order_table, *(getattr(sizes, axis) for axis in self._axes_in_spaces)

    def view(self, shops: Sequence[Sizes]) -> View:
        """Return the view of a batch of shops, which is padded to the largest on each axis."""
        all_sizes = [self.space_sizes(shop) for shop in set(shops)]
        largest = Sizes(*(max(axis) for axis in zip(*all_sizes, strict=True)))
        return self._view_class(largest, len(shops), **self._view_options)
