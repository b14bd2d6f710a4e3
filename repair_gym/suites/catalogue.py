"""The built-in suites, and what a user may give wherever a scenario is asked for."""

import os
from collections import ChainMap
from collections.abc import Sequence
from datetime import datetime
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ..errors import InputError, suggest
from ..model import Scenario
from ..model.errors import gathered_warnings
from ..scenarios.files import at_moment, read_now, read_scenario
from ..scenarios.tables.csv_folder import holds_tables
from ..seeds import derive_seed
from ..shipped import shipped_files
from .drawing import draw_shop
from .paper import paper_dynamic, paper_static

ScenarioSource: TypeAlias = Scenario | str | os.PathLike[str] | Sequence["ScenarioSource"]


class Suite(NamedTuple):
    """A named list of generated instances."""

    description: str
    instances: tuple[str, ...]


_STATIC = {
    f"paper-static-{aircraft}-{trades}-{waves}-{copy}": partial(
        paper_static, aircraft, trades, waves
    )
    for aircraft, trades, waves, copy in product(range(10, 31), (3, 4), (3, 4), range(1, 6))
}
_DYNAMIC = {
    f"paper-dynamic-{aircraft}-{copy}": partial(paper_dynamic, aircraft)
    for aircraft, copy in product(range(10, 31, 5), range(1, 6))
}
_BENCHMARK = {
    "shifts": (20, "14 to 32 aircraft; day, weekday, evening and night shifts"),
    "parts": (20, "14 to 32 aircraft; repairs wait for parts, and overrun their estimates"),
    "ordered": (20, "14 to 32 aircraft; trades in order, several work orders, planned visits"),
    "reliable": (20, "16 to 36 aircraft that seldom fail, with tight turnarounds"),
    "large": (10, "60 to 150 aircraft, with crews to match"),
    "tiny": (10, "4 aircraft, 1 trade and 5 waves, with a known optimum"),
    "packages": (
        20,
        "12 to 24 aircraft; linked hangar checks fall due, and share bays and equipment",
    ),
    "unlike": (20, "Larger, more failure-prone or more loaded than any shop to train on"),
}
_DRAWN = {
    kind: {f"{kind}-{copy + 1}": partial(draw_shop, kind) for copy in range(count)}
    for kind, (count, _) in _BENCHMARK.items()
}
_INSTANCES = dict(ChainMap(_STATIC, _DYNAMIC, *_DRAWN.values()))

# Fixed for good: a test holds their fingerprints.
SUITES = {
    "paper-static": Suite("10 to 30 aircraft, 3 or 4 trades, 3 or 4 waves", tuple(_STATIC)),
    "paper-dynamic": Suite("10 to 30 aircraft, 4 trades, 30 waves", tuple(_DYNAMIC)),
    **{kind: Suite(words, tuple(_DRAWN[kind])) for kind, (_, words) in _BENCHMARK.items()},
}


def load_scenarios(source: ScenarioSource, *, now: datetime | str | None = None) -> list[Scenario]:
    """Return the scenarios that a source stands for.

    Parameters
    ----------
    source
        A `Scenario`; the path of a JSON, YAML or ``.xlsx`` file or of a folder of CSV files; the
        name of a suite, of one of its instances or of an example shop; or a list of these.
    now
        The date and time to plan from, in place of a dated scenario's own `now`.

    Returns
    -------
    list of Scenario
        The scenarios in the order given, with each suite replaced by its instances.

    Raises
    ------
    InputError
        If a name is unknown, a file does not hold a valid scenario, or the list is empty.

    Examples
    --------
    >>> import repair_gym
    >>> shops = repair_gym.load_scenarios(["toy", "paper-dynamic"])
    >>> len(shops), shops[0].name, shops[1].name
    (26, 'toy', 'paper-dynamic-10-1')
    """
    now = read_now(now)
    if isinstance(source, Scenario):
        return [at_moment(source, now)]
    if isinstance(source, str | os.PathLike):
        return _load_named(source, now)
    if not isinstance(source, Sequence) or isinstance(source, bytes):
        raise InputError(
            f"A scenario must be a Scenario, a path, a suite's name or a list of these, "
            f"not {type(source).__name__}."
        )
    if not source:
        raise InputError("The list of scenarios is empty.")
    with gathered_warnings():
        return [scenario for part in source for scenario in load_scenarios(part, now=now)]


def load_scenario(source: ScenarioSource, *, now: datetime | str | None = None) -> Scenario:
    """Return the one scenario that a source stands for.

    Parameters
    ----------
    source
        A `Scenario`, a path or a built-in name, as for `load_scenarios`.
    now
        The date and time to plan from, in place of a dated scenario's own `now`.

    Returns
    -------
    Scenario
        The validated shop.

    Raises
    ------
    InputError
        If the name is unknown, the file does not hold a valid scenario, or the source stands for
        several scenarios, as a suite does.

    Examples
    --------
    >>> import repair_gym
    >>> shop = repair_gym.load_scenario("toy")
    >>> [plane.name for plane in shop.aircraft]
    ['F1', 'F2', 'T1', 'T2']
    """
    first, *others = load_scenarios(source, now=now)
    if others:
        raise InputError(
            f"One scenario is needed here, not {len(others) + 1}. Name one, such as {first.name}."
        )
    return first


def suite_shops(name: str) -> list[Scenario]:
    """Return a suite's instances, whatever files lie in the working folder."""
    return [_instance(instance) for instance in SUITES[name].instances]


def source_names(scenarios: ScenarioSource) -> list[str] | None:
    """Return the names and paths as given, unless some scenario was built in Python."""
    listed = scenarios if isinstance(scenarios, list | tuple) else [scenarios]
    is_named = all(isinstance(source, str | Path) for source in listed)
    return [str(source) for source in listed] if is_named else None


def _load_named(source: str | os.PathLike[str], now: datetime | None) -> list[Scenario]:
    examples = shipped_files("shops")
    path = Path(source)
    # A user's folder of tables wins over a built-in name, except for the paper's suites.
    is_built_in = not (path.is_dir() and holds_tables(path))
    if isinstance(source, str) and (is_built_in or source.startswith("paper-")):
        if source in SUITES:
            return [at_moment(shop, now) for shop in suite_shops(source)]
        if source in _INSTANCES:
            return [at_moment(_instance(source), now)]
    if source in examples and is_built_in:
        return [read_scenario(examples[str(source)], now)]
    if path.exists():
        return [read_scenario(path, now)]
    hint = "" if path.suffix else " " + suggest(source, [*SUITES, *examples])
    raise InputError(f"{source}: there is no such file or suite.{hint}")


@cache
def _instance(name: str) -> Scenario:
    return _INSTANCES[name](seed=derive_seed("suite", name)).model_copy(update={"name": name})
