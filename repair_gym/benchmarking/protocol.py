"""Which episodes the benchmark plays, and how they are scored. It is fixed for good."""

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import InputError, check_choice
from ..evaluation.request import Request, ScenarioFacts
from ..suites.catalogue import suite_shops


class Terms(NamedTuple):
    """How one suite is played."""

    episodes: int  # For each shop.
    first_waves: int | None = None


SEED = 0  # As in `evaluate`, so that it can play the same episodes.
PROTOCOL = {
    "paper-dynamic": Terms(8, first_waves=28),
    "shifts": Terms(5),
    "parts": Terms(5),
    "ordered": Terms(5),
    "reliable": Terms(5),
    "large": Terms(3),
    "tiny": Terms(100),
}
ZERO, ONE = "fifo", "search"  # The agents whose normalised scores are 0 and 1 on every suite.
REFERENCE, OPTIMUM = "lbbd:P31", "optimal"
ALL, BEYOND_PAPER = "all", "beyond-paper"


def chosen_suites(names: str | Iterable[str] | None) -> list[str]:
    """Return the named suites in the benchmark's order, or all of them for None."""
    if names is None:
        return list(PROTOCOL)
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in listed:
        check_choice("benchmark suite", name, PROTOCOL)
    if not listed:
        raise InputError("The list of suites is empty.")
    return [suite for suite in PROTOCOL if suite in listed]


def means_of(suites: list[str]) -> dict[str, list[str]]:
    """Name the sets of suites that are averaged. The last one holds all that are given."""
    beyond = [suite for suite in PROTOCOL if suite != "paper-dynamic"]
    means = {BEYOND_PAPER: beyond} if set(beyond) <= set(suites) else {}
    if suites != beyond:
        means[ALL if suites == list(PROTOCOL) else "+".join(suites)] = suites
    return means


def shop_facts(suite: str) -> dict[str, ScenarioFacts]:
    """Return what identifies the shops that this installation generates for a suite."""
    return {
        shop.name: ScenarioFacts(
            fingerprint=shop.fingerprint(), aircraft=len(shop.aircraft), waves=len(shop.waves)
        )
        for shop in suite_shops(suite)
    }


def suite_request(suite: str, shops: dict[str, ScenarioFacts]) -> Request:
    """Return the evaluation that a suite stands for, with no agents yet."""
    terms = PROTOCOL[suite]
    return Request(
        sources=[suite],
        scenarios=shops,
        agents=[],
        episodes=terms.episodes,
        seed=SEED,
        first_waves=terms.first_waves,
    )
