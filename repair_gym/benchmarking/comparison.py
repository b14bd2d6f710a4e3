"""`benchmark`: a user's agents beside our stored ones."""

from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError, check_whole_number
from ..evaluation.agent_set import Agents, AgentSet, agent_set_of
from ..folders import replace_files
from ..runs import Run
from . import version_1, version_2
from .notes import notes_on
from .protocol import VERSIONS, ShopSet, chosen_set, chosen_suites
from .results import BenchmarkResults, report_files


def benchmark(
    agents: Agents | None = None,
    *,
    version: int = 1,
    split: str = "test",
    seed: int | None = None,
    quick: bool = False,
    shops: int | None = None,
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
    version
        Give 2, whose thousands of shops tell close agents apart. Version 1 stays as it was
        published, and takes none of the next four arguments.
    split
        ``"test"``, or ``"validation"`` for other shops, on which you may tune.
    seed
        Draws wholly new shops, on which our quick agents play too. None gives the published ones.
    quick
        Play only the first tenth of each suite.
    shops
        Play at most this many shops of each suite, for a slow agent.
    suites
        Some of the suites. The score is then marked as partial.
    against
        The agent over which gains are given. By default it is ``search`` in version 2, and
        ``lbbd:P31`` in version 1. On a suite that it has not played, ``fifo`` takes its place.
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
    >>> results = repair_gym.benchmark("random", version=2, suites="reliable", quick=True)
    >>> results.gains("random", over="fifo").index.tolist()
    ['reliable']
    """
    version = check_whole_number("version", version, 1, max(VERSIONS))
    shop_set = chosen_set(split, seed, quick, shops)
    names = chosen_suites(suites, version)
    run = Run(check_whole_number("jobs", jobs, 1), scheduler, out, progress)
    agent_set = AgentSet({}, [], {}) if agents is None else agent_set_of(agents)
    if version == 1 and shop_set != ShopSet():
        raise InputError("Only version 2 takes split, seed, quick and shops. Give --version 2.")
    if version == 1:
        evaluations, against, played = version_1.play(agent_set, names, against, run)
        results = BenchmarkResults(evaluations, agent_set.rows, against, [])
    else:
        scores, against, played = version_2.play(agent_set, names, against, run, shop_set)
        results = BenchmarkResults(scores, agent_set.rows, against, [], shop_set)
    if agent_set.rows and set(agent_set.rows).isdisjoint(results.agents):
        label, cause = next(pair for some in played.refusals.values() for pair in some.items())
        raise InputError(f"Agent {label!r} could not play {cause}")
    results.notes += notes_on(results, played)
    if out is not None:
        files = report_files(results, Path(out))
        replace_files(files, reports=files)
    return results
