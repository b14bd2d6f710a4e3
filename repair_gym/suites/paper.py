"""Instances from the paper's generators, as scenarios."""

from typing import Any

import numpy as np

from ..errors import InputError, check_whole_number
from ..model import Scenario
from ..model.facts import PAPER_FACTS, WAITING, source_keys
from ..model.limits import MAX_AIRCRAFT, MAX_TRADES, MAX_WAVES
from ..simulator.random_numbers import key_from_seed
from ..simulator.state.layout import Block, new_blocks, open_shop
from .generators import draw_dynamic, draw_static, paper_sizes

_TRADE_NAMES = ("airframe", "avionics", "hydraulics", "engine")


def paper_static(aircraft: int, trades: int = 4, waves: int = 3, *, seed: int = 0) -> Scenario:
    """Draw a static instance, as in section 4.1.1 of the paper.

    Parameters
    ----------
    aircraft, trades, waves
        The sizes. The paper has 10 to 30 aircraft, 3 or 4 trades, and 3 or 4 waves.
    seed
        The same seed and sizes give the same instance in every version.

    Returns
    -------
    Scenario
        A shop with a backlog of repairs and a few waves, for `repair_gym.baselines.solve`.

    Raises
    ------
    InputError
        If a size or the seed is out of range, or the waves do not fit in the time that the repairs
        take.

    Examples
    --------
    >>> import repair_gym
    >>> shop = repair_gym.paper_static(10, trades=3, seed=1)
    >>> len(shop.aircraft), len(shop.trades), len(shop.waves)
    (10, 3, 3)
    """
    block = _empty_block(aircraft, trades, waves, seed)
    if not draw_static(block, key_from_seed(seed), aircraft, trades, waves):
        raise InputError(
            f"{waves} waves do not fit the horizon of a static instance with {aircraft} aircraft "
            f"and {trades} trades. Ask for fewer waves or more aircraft."
        )
    return scenario_from_block(block, f"static-{aircraft}-{trades}-{waves}-seed-{seed}")


def paper_dynamic(aircraft: int, trades: int = 4, waves: int = 30, *, seed: int = 0) -> Scenario:
    """Draw a dynamic instance, as in section 4.2.1 of the paper.

    Parameters
    ----------
    aircraft, trades, waves
        The sizes. The paper has 10 to 30 aircraft, 4 trades and 30 waves.
    seed
        The same seed and sizes give the same instance in every version.

    Returns
    -------
    Scenario
        A shop with a long series of waves, for the environments and `repair_gym.evaluate`.

    Raises
    ------
    InputError
        If a size or the seed is out of range.

    Examples
    --------
    >>> import repair_gym
    >>> shop = repair_gym.paper_dynamic(20, seed=1)
    >>> len(shop.aircraft), len(shop.trades), len(shop.waves)
    (20, 4, 30)
    >>> shop == repair_gym.paper_dynamic(20, seed=1)
    True
    """
    block = _empty_block(aircraft, trades, waves, seed)
    draw_dynamic(block, key_from_seed(seed), aircraft, trades, waves)
    return scenario_from_block(block, f"dynamic-{aircraft}-seed-{seed}")


def _empty_block(aircraft: int, trades: int, waves: int, seed: int) -> Block:
    check_whole_number("aircraft", aircraft, 1, MAX_AIRCRAFT)
    check_whole_number("trades", trades, 1, MAX_TRADES)
    check_whole_number("waves", waves, 1, MAX_WAVES)
    check_whole_number("seed", seed, 0)
    return new_blocks(paper_sizes(aircraft, trades, waves))


def scenario_from_block(block: Block, name: str) -> Scenario:
    """Return the scenario of a generated block, with made-up names for its parts."""
    shop: Any = open_shop(block)
    names = [*_TRADE_NAMES, *(f"trade-{n + 1}" for n in range(4, len(shop.trades)))]
    trades = _rows(shop.trades, *source_keys("trades", PAPER_FACTS))
    aircraft = _rows(shop.aircraft, "type", "failure_rate")
    waves = _rows(shop.waves, "start", "end")
    for trade, trade_name in zip(trades, names, strict=False):
        trade["name"] = trade_name
    for number, plane in enumerate(aircraft, 1):
        plane |= {"name": f"A{number}", "type": f"T{plane['type'] + 1}"}
    for wave, needs in zip(waves, shop.needs.tolist(), strict=True):
        wave["needs"] = {f"T{kind}": count for kind, count in enumerate(needs, 1)}
    is_waiting = shop.repairs["status"] == WAITING
    repairs = _rows(shop.repairs[is_waiting], "duration", "crew")
    for repair, (owner, trade_index) in zip(repairs, np.argwhere(is_waiting), strict=True):
        repair |= {"aircraft": f"A{owner + 1}", "trade": names[trade_index]}
    checks = {key: shop.head[key].item() for key in source_keys("checks", PAPER_FACTS)}
    tables = {"trades": trades, "aircraft": aircraft, "waves": waves, "repairs": repairs}
    return Scenario.model_validate({"name": name, "checks": checks, **tables})


def _rows(table: Any, *keys: str) -> list[dict[str, Any]]:
    return [dict(zip(keys, values, strict=True)) for values in table[list(keys)].tolist()]
