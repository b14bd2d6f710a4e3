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

DISPATCH, GRAPH, SCHEDULE = "RepairShopDispatch-v0", "RepairShopGraph-v0", "RepairShop-v0"
_REFUSED = {
    "scenario": "The evaluation chooses the shops. For spaces of fixed sizes, give pad_to.",
    "aircraft": "The evaluation chooses the shops. For spaces of fixed sizes, give pad_to.",
    "uniform_info": "The observation does not tell the ready shares that it puts in each info.",
}


class Arguments:
    """Refuses an environment or an argument that a stand-in cannot honour."""

    def __init__(self, env_id: str, options: Mapping[str, Any]) -> None:
        check_choice("env_id", env_id, VIEWS)
        self._kind = VIEWS[env_id]
        known = ("pad_to", "reward", "ignore_capacity", *self._kind.option_names)
        for name in options:
            if name not in known:
                reason = _REFUSED.get(name) or suggest(name, known)
                raise InputError(f"A policy of {env_id} takes no option {name!r}. {reason}")
        checked_flag("ignore_capacity", options.get("ignore_capacity", False))
        self.reward = options.get("reward", "coverage")
        check_choice("reward", self.reward, ("coverage", "expected"))
        self._shown = {name: options[name] for name in self._kind.option_names if name in options}
        self._kind.check_options(**self._shown)
        pad_to = options.get("pad_to")
        fits_any = isinstance(pad_to, str) and pad_to == "batch"
        self._wanted = {} if fits_any else sizes_by_axis(Sizes(0, 0, 0, 0), pad_to)
        self._in_spaces = () if fits_any else self._kind.axes_in_spaces(self._shown)
        self._fixed = ("aircraft",) if isinstance(pad_to, Integral) else self._in_spaces

    def room(self, shop: Sizes) -> Sizes:
        """Return the sizes of the spaces for a shop with these sizes of its own."""
        wide = ("orders", "shifts", "links", "equipment", "packages", "named_visits")
        is_asked_for = any(map(self._wanted.get, wide))
        least = shop.in_layout(
            Layout.ORDER_TABLE if is_asked_for else self._kind.required_layout(self._shown)
        )
        # The other axes are not in the policy's spaces, or were not named, so they may grow.
        room = {
            axis: size if axis in self._fixed else max(size, getattr(least, axis))
            for axis, size in self._wanted.items()
            if size
        }
        check_fits(least, least._replace(**room))
        return padded([least], room)

    def spaces_key(self, shop: Sizes) -> Hashable:
        """Return what is equal for shops that can share a batch."""
        room = self.room(shop)
        return room.has_order_table, *(getattr(room, axis) for axis in self._in_spaces)

    def view(self, shops: Sequence[Sizes]) -> View:
        """Return the view of a batch of shops."""
        room = Sizes(*map(max, zip(*map(self.room, set(shops)), strict=True)))
        return self._kind(room, len(shops), **self._shown)
