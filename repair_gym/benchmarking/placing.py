"""`benchmark`: a user's agents beside our stored ones."""

from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError, check_choice, check_whole_number
from ..evaluation import Results
from ..evaluation.entrants import Entrant, enter
from ..evaluation.lineup import Agents, Lineup, line_up
from ..runs import Record, versions
from . import stored
from .notes import notes_on
from .playing import Played, play_suites
from .protocol import REFERENCE, ZERO, chosen_suites, shop_facts, suite_request
from .results import OUTPUTS, BenchmarkResults
from .stored import REMEDY, Stored


def benchmark(
    agents: Agents | None = None,
    *,
    suites: str | Iterable[str] | None = None,
    against: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: bool = True,
) -> BenchmarkResults:
    """Play the benchmark with your agents, and place them among ours, whose episodes are stored.

    Parameters
    ----------
    agents
        Whatever `evaluate` takes, groups of training seeds too. With None, nothing is played.
    suites
        Some of the seven suites. The score is then marked as partial.
    against
        The agent over which gains are given. By default it is ``lbbd:P31``. On a suite that it has
        not played, ``fifo`` takes its place.
    jobs
        The number of processes. It changes no result.
    scheduler
        The address of a Dask scheduler, to use in place of local processes.
    out
        A folder for your agents' episodes, ``summary.csv`` and ``report.html``. Episodes that it
        already holds are not played again.
    progress
        Show a progress bar on standard error.

    Returns
    -------
    BenchmarkResults
        Print it for the tables. An agent that refuses a suite has no score, and a note says why.

    Raises
    ------
    InputError
        If an agent or a setting cannot be used, your agents refuse every suite, the stored episodes
        do not come out on this installation, or `out` holds results of an agent that has changed.
    RunError
        If an agent raises an error, or a worker dies.

    Examples
    --------
    >>> import repair_gym
    >>> results = repair_gym.benchmark("least-work", suites="tiny", progress=False)
    >>> results.gains("least-work", over="fifo").index.tolist()
    ['tiny']
    """
    jobs = check_whole_number("jobs", jobs, 1)
    ours = {suite: _stored_agents(suite) for suite in chosen_suites(suites)}
    lineup = Lineup({}, [], {}) if agents is None else line_up(agents)
    labels = list(dict.fromkeys([*lineup.rows, *(a for held in ours.values() for a in held)]))
    if against is None:
        against = REFERENCE if REFERENCE in labels else ZERO
    check_choice("agent to compare against", against, labels)
    must_pickle = jobs > 1 or scheduler is not None or out is not None
    entrants = enter(lineup.players, must_pickle=must_pickle) if lineup.players else {}
    _check_comparable(lineup, entrants, ours)
    wanted = {
        suite: {label: entrant for label, entrant in entrants.items() if label not in held}
        for suite, held in ours.items()
    }
    for suite in filter(wanted.get, wanted):
        _check_same_shops(suite, ours[suite][ZERO])
    bar = "Episodes" if progress and any(wanted.values()) else None
    played = play_suites(
        wanted, jobs=jobs, scheduler=scheduler, out=out, outputs=OUTPUTS, progress=bar
    )
    tables = {
        s: _suite_results(held, played.records[s], lineup, against) for s, held in ours.items()
    }
    _check_some_played(lineup, tables, played)
    results = BenchmarkResults(tables, lineup.rows, against, notes_on(tables, played.refusals))
    if out is not None:
        results.write(out)
    return results


def _stored_agents(suite: str) -> dict[str, Stored]:
    held = stored.load(suite)
    if ZERO not in held:
        raise InputError(f"The stored episodes of {ZERO} on {suite} are missing. {REMEDY}")
    return held


def _check_comparable(
    lineup: Lineup, entrants: dict[str, Entrant], ours: dict[str, dict[str, Stored]]
) -> None:
    """One of our own agents may be named. It then plays only the suites that are not stored."""
    identities = {e.agent: (e.fingerprint, e.revision) for h in ours.values() for e in h.values()}
    for label in (*lineup.groups, *entrants):
        if label in identities and (
            label in lineup.groups or entrants[label].identify()[:2] != identities[label]
        ):
            raise InputError(
                f"The label {label!r} belongs to one of the stored agents, and this is another "
                f"agent. Give it another label; for a folder, write ./{label}."
            )
    for label, entrant in entrants.items():
        if getattr(entrant.build(), "ignore_capacity", False) is True:
            raise InputError(
                f"Agent {label!r} plays with unlimited crew, so it cannot be placed among the "
                "others. Use evaluate."
            )


def _check_same_shops(suite: str, yardstick: Stored) -> None:
    if shop_facts(suite) != yardstick.shops:
        cause = "its shops have changed"
    elif not yardstick.replays():
        cause = f"the first episode of {yardstick.agent} now comes out differently"
    else:
        return
    raise InputError(f"The stored episodes of {suite} cannot be compared with: {cause}. {REMEDY}")


def _suite_results(
    held: dict[str, Stored], played: dict[str, list[Record]], lineup: Lineup, against: str
) -> Results:
    records = {label: entry.records() for label, entry in held.items()} | played
    request = suite_request(held[ZERO].suite, held[ZERO].shops)
    groups = {label: g for label, g in lineup.groups.items() if set(g) <= records.keys()}
    rows = [row for row in (*lineup.rows, *held) if row in records or row in groups]
    request.agents = list(dict.fromkeys([against if against in rows else ZERO, *rows]))
    request.groups = groups
    used = [entry.versions for entry in held.values()] + ([versions()] if played else [])
    joined = {name: ", ".join(sorted({each[name] for each in used})) for name in used[0]}
    return Results(request, [record for some in records.values() for record in some], joined)


def _check_some_played(lineup: Lineup, tables: dict[str, Results], played: Played) -> None:
    if lineup.rows and not any(row in t.agents for row in lineup.rows for t in tables.values()):
        label, cause = next(pair for some in played.refusals.values() for pair in some.items())
        raise InputError(f"Agent {label!r} could not play {cause}")
