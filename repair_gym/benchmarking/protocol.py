"""Which episodes the benchmark plays, and how they are scored. Each version is fixed for good.

All agents play the same shops with the same seeds, so every comparison is paired under common
random numbers. A *suite* is one family of shops. On each, an agent's *score* is its mean coverage,
normalised so that ``fifo`` has 0 and ``search`` has 1. The overall score is the mean over suites.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import InputError, check_choice, check_whole_number
from ..evaluation.request import Request, ScenarioFacts, facts_of
from ..seeds import derive_seed
from ..suites.catalogue import suite_shops


class SuiteProtocol(NamedTuple):
    """How one suite is played."""

    episodes: int  # For each shop.
    first_waves: int | None = None
    shops: int = 0  # How many are drawn. Version 1 has those of the named suite instead.


SEED = 0  # As in `evaluate`, so that it can play the same episodes.
PROTOCOL = {
    "paper-dynamic": SuiteProtocol(8, first_waves=28),
    "shifts": SuiteProtocol(5),
    "parts": SuiteProtocol(5),
    "ordered": SuiteProtocol(5),
    "reliable": SuiteProtocol(5),
    "large": SuiteProtocol(3),
    "tiny": SuiteProtocol(100),
}
# The numbers of shops keep the interval of any agent's gain over `search` within ±0.35%.
PROTOCOL_2 = {
    "paper-dynamic": SuiteProtocol(1, first_waves=28, shops=2300),
    "shifts": SuiteProtocol(1, shops=1900),
    "parts": SuiteProtocol(1, shops=2100),
    "ordered": SuiteProtocol(1, shops=2000),
    "reliable": SuiteProtocol(1, shops=900),
    "large": SuiteProtocol(1, shops=400),
    "tiny": SuiteProtocol(20, shops=2200),
    "packages": SuiteProtocol(1, shops=1400),
    "unlike": SuiteProtocol(1, shops=2400),
}
VERSIONS = {1: PROTOCOL, 2: PROTOCOL_2}
UNLIKE = "unlike"  # A track of its own, which is no part of the overall score.
ZERO, ONE = "fifo", "search"  # The agents whose normalised scores are 0 and 1 on every suite.
REFERENCE = "lbbd:P31"  # What version 1 gives gains over, by default.
OPTIMUM = "optimal"
# These play new shops too.
QUICK_AGENTS = (ZERO, ONE, "index", "learned-search", "imitation", "ppo", "imitation-ppo")
GROUPS = {"train-defaults": tuple(f"train-defaults:seed={seed}" for seed in range(5))}
ALL, BEYOND_PAPER = "all", "beyond-paper"  # The names of two means over suites.
TEST, VALIDATION = "test", "validation"


def chosen_suites(names: str | Iterable[str] | None, version: int = 1) -> list[str]:
    """Return the named suites in the benchmark's order, or all of them for None."""
    known = VERSIONS[version]
    if names is None:
        return list(known)
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in listed:
        if isinstance(name, str) and name in PROTOCOL_2 and name not in known:
            raise InputError(f"The suite {name} is only in version 2. Give --version 2.")
        check_choice("benchmark suite", name, known)
    if not listed:
        raise InputError("The list of suites is empty.")
    return [suite for suite in known if suite in listed]


def scored_suites(version: int) -> list[str]:
    """Return the suites that the overall score covers."""
    return [suite for suite in VERSIONS[version] if suite != UNLIKE]


def means_of(suites: list[str], version: int) -> dict[str, list[str]]:
    """Name the sets of suites that are averaged. The last one gives the overall score."""
    scored = scored_suites(version)
    if any(suite in scored for suite in suites):  # Or else the separate track stands by itself.
        suites = [suite for suite in suites if suite in scored]
    beyond = [suite for suite in scored if suite != "paper-dynamic"]
    means = {BEYOND_PAPER: beyond} if set(beyond) <= set(suites) else {}
    if suites != beyond:
        means[ALL if suites == scored else "+".join(suites)] = suites
    return means


def shop_facts(suite: str) -> dict[str, ScenarioFacts]:
    """Return what identifies the shops that this installation generates for a suite."""
    return facts_of(suite_shops(suite))


def suite_request(suite: str, shops: dict[str, ScenarioFacts]) -> Request:
    """Return the evaluation that a suite of version 1 stands for, with no agents yet."""
    terms = PROTOCOL[suite]
    return Request(
        sources=[suite],
        scenarios=shops,
        agents=[],
        episodes=terms.episodes,
        seed=SEED,
        first_waves=terms.first_waves,
    )


class ShopSet(NamedTuple):
    """One draw of all the suites of version 2, and how much of it is played."""

    split: str = TEST
    seed: int | None = None  # None is the published set.
    is_quick: bool = False
    most_shops: int | None = None

    def size(self, suite: str) -> int:
        """Return the number of a suite's shops that are played. They are its first."""
        shops = PROTOCOL_2[suite].shops
        if self.is_quick:
            shops //= 10
        return shops if self.most_shops is None else min(shops, self.most_shops)

    def shop_seeds(self, suite: str) -> range:
        """Return the seeds for `draw_shop`. They lie above all seeds that training derives."""
        first = 2**48 + derive_seed("benchmark 2", self.split, str(self.seed), suite)
        return range(first, first + self.size(suite))


def chosen_set(split: str, seed: int | None, quick: bool, shops: int | None) -> ShopSet:
    """Return the set that a user's arguments stand for."""
    check_choice("split", split, (TEST, VALIDATION))
    if not isinstance(quick, bool):
        raise InputError(f"quick must be True or False, not {quick!r}.")
    return ShopSet(
        split,
        None if seed is None else check_whole_number("seed", seed, 0),
        quick,
        None if shops is None else check_whole_number("shops", shops, 1),
    )


def episode_seeds(suite: str, shop_seed: int) -> range:
    """Return the seeds of one shop's episodes."""
    first = derive_seed("benchmark episodes", shop_seed)
    return range(first, first + PROTOCOL_2[suite].episodes)
