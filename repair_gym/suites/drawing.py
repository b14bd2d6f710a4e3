"""`draw_shop`: any number of shops of each kind that the benchmark has."""

from collections.abc import Callable
from numbers import Real
from typing import Any

from ..errors import InputError, check_choice, check_whole_number
from ..model import Scenario
from ..model.limits import MAX_AIRCRAFT
from . import kinds
from .kinds import Content
from .paper import paper_dynamic
from .stable_random import StableRandom

_PAPER_FLEETS = (10, 15, 20, 25, 30)


def draw_shop(
    kind: str,
    *,
    seed: int = 0,
    aircraft: int | None = None,
    failure_factor: float = 1.0,
    load_factor: float = 1.0,
) -> Scenario:
    """Draw a shop from the generator of one of the benchmark's suites, to train or tune on.

    Parameters
    ----------
    kind
        ``"paper-dynamic"``, ``"shifts"``, ``"parts"``, ``"ordered"``, ``"reliable"``, ``"large"``,
        ``"tiny"`` or ``"packages"``. There is also ``"unlike"``, which is not for training.
    seed
        The same arguments give the same shop in every version. No seed below 2³² gives one of the
        benchmark's shops.
    aircraft
        The size of the fleet, from 4. By default it is drawn. Beyond the largest fleet that the
        kind draws, the crews, bays and equipment grow in proportion. In ``"paper-dynamic"`` the
        crews stay at the paper's 10, and ``"large"`` is its form in which they grow.
    failure_factor
        Multiplies every aircraft's failure rate. From 0 to 10.
    load_factor
        Multiplies the durations of repairs, which are then rounded. In ``"large"`` it divides the
        crews instead, down to 10. From 0.1 to 10.

    Returns
    -------
    Scenario
        With the defaults, a shop like those of the suite with that name.

    Raises
    ------
    InputError
        If the kind is unknown, or a number is out of range.

    Examples
    --------
    >>> import gymnasium, repair_gym
    >>> shops = [repair_gym.draw_shop("shifts", seed=seed) for seed in range(20)]
    >>> env = gymnasium.make("RepairShopDispatch-v0", scenario=shops)
    >>> shops[3].name, len(shops[3].waves)
    ('shifts-seed-3', 30)
    >>> harder = repair_gym.draw_shop("shifts", aircraft=50, failure_factor=1.5, load_factor=1.2)
    >>> len(harder.aircraft)
    50
    """
    check_choice("kind", kind, ("paper-dynamic", *KINDS))
    seed = check_whole_number("seed", seed, 0)
    if aircraft is not None:
        aircraft = check_whole_number("aircraft", aircraft, 4, MAX_AIRCRAFT)
    _check_factor("failure_factor", failure_factor, 0)
    _check_factor("load_factor", load_factor, 0.1)
    if kind == "paper-dynamic":
        size = _PAPER_FLEETS[seed % len(_PAPER_FLEETS)] if aircraft is None else aircraft
        scenario = paper_dynamic(size, seed=seed)
        if (aircraft, failure_factor, load_factor) == (None, 1, 1):
            return scenario
        shop = _with_longer_repairs(scenario.model_dump(), load_factor)
    else:
        draw, load = KINDS[kind]
        shop = draw(StableRandom(kind, seed), load * load_factor, aircraft)
        shop["name"] = f"{kind}-seed-{seed}"
    changes = {"aircraft": aircraft, "failures": failure_factor, "load": load_factor}
    for name, value in changes.items():
        if value not in (None, 1):  # Shops that differ can then be evaluated together.
            shop["name"] += f"-{name}-{value:g}"
    return Scenario.model_validate(_with_more_failures(shop, failure_factor))


def unlike(rng: StableRandom, load: float, size: int | None) -> Content:
    """A shop of another kind that is larger, more failure-prone or more loaded than it ever is."""
    draw, usual_load = KINDS[rng.choice(["shifts", "parts", "ordered", "reliable"])]
    larger = rng.integer(48, 72)
    factor = rng.uniform(1.6, 2.4)
    ways = [(larger, 1.0, 1.0), (None, factor, 1.0), (None, 1.0, factor)]
    aircraft, failures, more_load = rng.choice(ways)
    shop = draw(rng, usual_load * load * more_load, aircraft if size is None else size)
    return _with_more_failures(shop, failures)


# Each generator, and its load in its suite. That was chosen so that `search` is at least 0.05 ahead
# of `fifo`: see benchmarks/loads.py.
KINDS: dict[str, tuple[Callable[[StableRandom, float, int | None], Content], float]] = {
    "shifts": (kinds.shifts, 0.7),
    "parts": (kinds.parts, 0.7),
    "ordered": (kinds.ordered, 0.7),
    "reliable": (kinds.reliable, 1.0),
    "large": (kinds.large, 0.7),
    "tiny": (kinds.tiny, 1.0),
    "packages": (kinds.packages, 1.0),
    "unlike": (unlike, 1.0),
}


def _check_factor(name: str, value: Any, least: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= 10:
        raise InputError(f"{name} must be a number from {least} to 10, not {value!r}.")


def _with_more_failures(shop: Content, factor: float) -> Content:
    for plane in shop["aircraft"]:
        plane["failure_rate"] *= factor
    return shop


def _with_longer_repairs(shop: Content, factor: float) -> Content:
    for row in (*shop["trades"], *shop["repairs"]):
        for key in row.keys() & {"duration", "min_duration", "max_duration"}:
            row[key] = max(round(row[key] * factor), 1)
    return shop
