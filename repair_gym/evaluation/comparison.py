"""`evaluate`: every agent on the same episodes, which is to say under common random numbers."""

import warnings
from pathlib import Path

from ..errors import check_whole_number
from ..folders import replace_files
from ..model import InputWarning
from ..model.defaults import default_durations_warning
from ..runs import Run, versions
from ..suites import ScenarioSource, load_scenarios, source_names
from .agent_set import Agents, agent_set_of
from .agent_specs import agent_specs_of, identify_agents
from .play import episode_tasks
from .request import Request, facts_of, identify_shops
from .results import EPISODES_FILE, REPORT_FILE, SUMMARY_FILE, Results, report_files


def evaluate(
    scenarios: ScenarioSource,
    agents: Agents,
    *,
    episodes: int = 10,
    seed: int = 0,
    first_waves: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: bool = True,
) -> Results:
    """Play the same episodes with each agent.

    Parameters
    ----------
    scenarios
        A `Scenario`, a path, a suite's name, or a list of these.
    agents
        Names as for `make_agent`, or agents themselves, in a list or in a dict by label. The
        others are compared with the first. A list inside the dict is a group, such as the runs of
        several training seeds. It makes one row, whose intervals also cover how much its members
        differ. In a group, a name with ``*`` stands for all folders that match it.
    episodes
        The number for each scenario and agent.
    seed
        Each episode's seed comes from this, the scenario and the episode's number.
    first_waves
        Score only this many waves of each episode: the paper's O_w.
    jobs
        The number of processes. It changes no result.
    scheduler
        The address of a Dask scheduler, to use in place of local processes.
    out
        A folder for ``episodes.jsonl``, ``summary.csv`` and ``report.html``. Episodes that it
        already holds are not played again.
    progress
        Show a progress bar on standard error.

    Returns
    -------
    Results
        Print it for the table. Its ``summary`` and ``episodes`` are data frames.

    Raises
    ------
    InputError
        If a scenario, an agent or a setting cannot be used, or `out` holds results of a scenario
        or an agent that has changed since.
    RunError
        If an agent raises an error, or a worker dies.

    Examples
    --------
    >>> import repair_gym
    >>> agents = {"reference": "fifo", "rules": ["least-work", "lowest-failure-rate"]}
    >>> results = repair_gym.evaluate("toy", agents, episodes=5, progress=False)
    >>> results.agents, len(results.episodes)
    (['reference', 'rules'], 15)
    """
    episodes = check_whole_number("episodes", episodes, 1)
    seed = check_whole_number("seed", seed, 0)
    jobs = check_whole_number("jobs", jobs, 1)
    if first_waves is not None:
        first_waves = check_whole_number("first_waves", first_waves, 1)
    shops = load_scenarios(scenarios)
    if message := default_durations_warning(*shops):
        warnings.warn(message, InputWarning, stacklevel=2)
    facts = facts_of(shops)
    agent_set = agent_set_of(agents)
    run = Run(jobs, scheduler, out, progress)
    specs = agent_specs_of(agent_set.players, must_pickle=run.must_pickle)
    request = Request(
        sources=source_names(scenarios),
        scenarios=facts,
        agents=agent_set.rows,
        groups=agent_set.groups,
        episodes=episodes,
        seed=seed,
        first_waves=first_waves,
    )
    pairs = [(shop, request.seed_of(shop.name, n)) for n in range(episodes) for shop in shops]
    with run.finish(
        episode_tasks(specs, pairs),
        "Episodes",
        lambda: {"scenario": identify_shops(facts), "agent": identify_agents(specs)},
        file=EPISODES_FILE,
        settings={"seed": seed},
        request=request.model_dump(),
        outputs=(SUMMARY_FILE, REPORT_FILE),
    ) as records:
        if out is not None:
            files = report_files(Results.load(out), Path(out))
            replace_files(files, reports=files)
    return Results(request, records, versions())
