"""The benchmark's tables as text, for the terminal and for the report."""

import math
from collections.abc import Iterable
from typing import Any

from ..evaluation.printout import format_seconds, group_notes, interval_cell
from ..presentation.table import Cell, Table
from ..terminal import printable
from .protocol import BEYOND_PAPER, ONE, OPTIMUM, UNLIKE, VERSIONS, ZERO, scored_suites
from .standings import Standings
from .stored import RENAMED

_STYLES = {
    1: {"score": "z.2f", "coverage": ".3f", "gain": "+z.1%"},
    2: {"score": "z.3f", "coverage": ".3f", "gain": "+z.2%"},
}


def suite_table(standings: Standings, suite: str) -> Table:
    """Return every agent that played a suite, the best first."""
    rows = standings.summary[standings.summary["suite"] == suite].to_dict("records")
    terms = VERSIONS[standings.version][suite]
    shops = len(standings.episodes[suite].tables["score"]) // terms.episodes
    episodes = "1 episode" if terms.episodes == 1 else f"{terms.episodes} episodes"
    waves = f"the first {terms.first_waves} waves" if terms.first_waves else "all waves"
    return Table(
        f"{suite}: {shops:,} shops, {episodes} of each, {waves}",
        ["agent", "score", "coverage", f"vs {rows[0]['against']}", "an episode", "fallbacks"],
        [
            [
                _name(standings, row["agent"], suite),
                *(_cell(standings, row, name) for name in ("score", "coverage", "gain")),
                format_seconds(row["seconds_per_episode"]),
                row["fallbacks"],
            ]
            for row in rows
        ],
    )


def score_table(standings: Standings) -> Table:
    """Return the score of every agent that has one, and the main gains."""
    scores = standings.scores
    summary = standings.summary.set_index(["suite", "agent"])
    agents = [*scores.index, *(agent for agent in standings.yours if agent not in scores.index)]
    heading = "score" if standings.is_full else "partial score"
    columns: dict[str, Any] = {heading: _cells(standings, scores, "score")}
    if standings.is_full and standings.version == 1:
        parts = {"paper-dynamic ": "paper-dynamic", f"{BEYOND_PAPER} ": BEYOND_PAPER}
    else:
        parts = {"": standings.overall}
    if UNLIKE in standings.suites and standings.overall != UNLIKE:
        parts[f"{UNLIKE} "] = UNLIKE
    for prefix, part in parts.items():
        rows = summary.loc[part]
        columns[f"{prefix}vs {rows['against'].iloc[0]}"] = _cells(standings, rows, "gain")
    tiny = standings.suites["tiny"].agents if "tiny" in standings.suites else []
    if OPTIMUM in tiny and f"vs {OPTIMUM}" not in columns:
        columns[f"tiny vs {OPTIMUM}"] = {
            agent: _cell(standings, standings.gain_on("tiny", agent, OPTIMUM), "gain")
            for agent in tiny
            if agent != OPTIMUM
        }
    if standings.version > 1:
        columns["a decision"] = scores["seconds_per_decision"].map(format_decision).to_dict()
    scored = scored_suites(standings.version)
    covered = "all" if standings.is_full else f"{len(standings.suites.keys() & scored)} of the"
    title = (
        f"On {UNLIKE}" if standings.overall == UNLIKE else f"Over {covered} {len(scored)} suites"
    )
    return _by_agent(title, standings, agents, columns)


def format_decision(seconds: float) -> str:
    """Return a time that may be as short as a microsecond."""
    if seconds >= 1e-3:
        return format_seconds(seconds)
    microseconds = float(f"{seconds * 1e6:.2g}")  # Two significant digits.
    return f"{microseconds:g} µs"


def scores_by_suite(standings: Standings) -> Table:
    """Return a column of scores for each suite."""
    summary = standings.summary.set_index(["suite", "agent"])
    columns = {suite: _cells(standings, summary.loc[suite], "score") for suite in standings.suites}
    agents = dict.fromkeys([*standings.scores.index, *standings.agents])
    return _by_agent("The score on each suite", standings, agents, columns)


def printout(standings: Standings) -> str:
    """Return each suite's table, and last the score."""
    tables = [
        *(suite_table(standings, suite) for suite in standings.suites),
        score_table(standings),
    ]
    lines = [*remarks(standings), *(f"Note: {note}" for note in standings.notes)]
    return "\n\n".join([*(table.text() for table in tables), "\n".join(map(printable, lines))])


def remarks(standings: Standings) -> list[str]:
    """Return the sentences that say how to read the tables."""
    suites = standings.episodes.values()
    groups = {label: members for suite in suites for label, members in suite.groups.items()}
    lines = ["A star marks your agents."] if standings.yours else []
    lines += [
        f"On each suite, {ZERO} scores 0 and {ONE} scores 1. Brackets hold paired 95% intervals.",
        "Over several suites, a score or a gain is the mean of theirs.",
    ]
    if standings.is_full and standings.version == 1:
        lines[-1] += f" {BEYOND_PAPER} is all but paper-dynamic."
    if UNLIKE in standings.suites:
        lines[-1] += f" {UNLIKE} is a track of its own, and no part of that mean."
    lines.append("Times are processor time. Those of the stored agents are from our machine.")
    lines += group_notes(groups)
    if any(_shops_if_partial(standings, agent) is not None for agent in standings.agents):
        lines.append(
            "A slow agent is stored for only the first shops. Its score and gains are from those, "
            "but its coverage cannot be compared with the others'."
        )
    return lines + version_remarks(standings)


def version_remarks(standings: Standings) -> list[str]:
    """Return what a reader must know of this version."""
    if standings.version > 1:
        return ["The intervals cover the draw of the shops, as well as chance in the episodes."]
    lines = [
        f"In version 1, {label} is the agent that is now called {name}."
        for (label, _), name in RENAMED.items()
        if label in standings.agents
    ]
    return [
        *lines,
        "In working shops, its lbbd and dispatch predate a correction: they ignored the work "
        "already done on a running repair.",
        "This is version 1, whose intervals cover more episodes, but not other shops. It cannot "
        "tell close agents apart, so use --version 2.",
    ]


def _by_agent(
    title: str, standings: Standings, agents: Iterable[str], columns: dict[str, Any]
) -> Table:
    rows = [
        [_name(standings, a), *(cells.get(a, "–") for cells in columns.values())] for a in agents
    ]
    return Table(title, ["agent", *columns], rows)


def _shops_if_partial(standings: Standings, agent: str, suite: str | None = None) -> int | None:
    """Return on how many shops an agent has played, or None if it has left no shop out."""
    played = total = 0
    for name, scores in standings.episodes.items():
        if agent in scores.agents and suite in (None, name):
            episodes = VERSIONS[standings.version][name].episodes
            played += scores.count(agent) // episodes
            total += len(scores.tables["score"]) // episodes
    return played if 0 < played < total else None


def _name(standings: Standings, agent: str, suite: str | None = None) -> Cell:
    is_yours = agent in standings.yours
    details = ["*"] if is_yours else []
    if standings.version == 1:
        details += [f"({name})" for (label, _), name in RENAMED.items() if label == agent]
    shops = _shops_if_partial(standings, agent, suite)
    if shops is not None:
        details.append(f"({shops:,} shops)")
    return Cell(agent, " ".join(details), style="agent yours" if is_yours else "agent")


def _cells(standings: Standings, rows: Any, name: str) -> dict[str, Cell | str]:
    return {
        agent: _cell(standings, row | {"agent": agent}, name)
        for agent, row in rows.to_dict("index").items()
    }


def _cell(standings: Standings, row: Any, name: str) -> Cell | str:
    style = _STYLES[standings.version][name]
    if math.isnan(row[name]):
        return "–"
    if name == "gain" and "against" in row and row["against"] == row["agent"]:
        return ""
    if name == "score" and row["agent"] in (ZERO, ONE):
        return format(row[name], style)
    return interval_cell(row, name, style)
