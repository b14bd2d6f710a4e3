"""What a reader must know before comparing the benchmark's figures."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain

from .playing import PlayedRecords
from .protocol import ONE, OPTIMUM, UNLIKE, VALIDATION, ShopSet, scored_suites
from .standings import Standings


def notes_on(standings: Standings, played: PlayedRecords) -> list[str]:
    """Return a sentence or two for each thing that is missing, or too good to be true."""
    return [
        *_on_shops(standings.shop_set or ShopSet()),
        *_on_suites(standings),
        *_on_agents(standings, played.refusals),
        *_on_illegal_picks(played),
        *_on_the_optimum(standings),
    ]


def _on_shops(shop_set: ShopSet) -> Iterator[str]:
    if shop_set.split == VALIDATION:
        yield "These are validation shops, for tuning. Report the test split."
    if shop_set.seed is not None:
        yield f"These shops were drawn from the seed {shop_set.seed}, and no episode was stored."
    if shop_set.most_shops is not None:
        yield f"At most {shop_set.most_shops} shops of each suite count, so intervals are wider."
    elif shop_set.is_quick:
        yield "Only a tenth of each suite counts, so intervals are about three times as wide."


def _on_suites(standings: Standings) -> Iterator[str]:
    scored = scored_suites(standings.version)
    if not standings.is_full:
        covered = [suite for suite in standings.suites if suite in scored]
        if not covered:
            covered = [UNLIKE]
        yield (
            f"The score is partial: it covers only {', '.join(covered)}. Do not compare it with a "
            f"score on all {len(scored)} suites."
        )
    if unscaled := [s for s, results in standings.suites.items() if ONE not in results.agents]:
        yield f"There is no score, since {ONE} is not stored for {', '.join(unscaled)}."


def _on_agents(standings: Standings, refusals: dict[str, dict[str, str]]) -> Iterator[str]:
    refused: dict[str, dict[str, str]] = {}
    for suite, causes in refusals.items():
        for agent, cause in causes.items():
            refused.setdefault(agent, {})[suite] = cause
    for agent, causes in refused.items():
        loss = "" if list(causes) == [UNLIKE] else ", so it has no score"
        yield (
            f"{agent} could not play {', '.join(causes)}{loss}. "
            f"The first cause was in {next(iter(causes.values()))}"
        )
    suites = {s: results for s, results in standings.suites.items() if s != UNLIKE}
    for agent in standings.agents:
        played = [suite for suite, results in suites.items() if agent in results.agents]
        if 0 < len(played) < len(suites) and agent not in (*refused, ONE, OPTIMUM):
            yield f"{agent} has episodes only for {', '.join(played)}, so it has no score."


def _on_illegal_picks(played: PlayedRecords) -> Iterator[str]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for by_agent in played.records.values():
        for record in chain.from_iterable(by_agent.values()):
            counts[record["agent"]].update(record.get("counts", {}))
    for agent, count in counts.items():
        if count["illegal_picks"] and count["picks"]:
            share = count["illegal_picks"] / count["picks"]
            yield f"{100 * share:.3g}% of the picks of {agent} were illegal, and so waited."


def _on_the_optimum(standings: Standings) -> Iterator[str]:
    agents = standings.suites["tiny"].agents if "tiny" in standings.suites else []
    if OPTIMUM not in agents:
        return
    for agent in agents:
        found = standings.gain_on("tiny", agent, OPTIMUM)
        if found["gain_low"] > 0:
            yield (
                f"On tiny, {agent} is {found['gain']:.1%} above the exact optimum, which chance "
                "hardly explains. No policy can do that without knowing these episodes, as by "
                "training on them. Check it on new ones, with --version 2 --seed N."
            )
