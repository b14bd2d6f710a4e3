"""Running an experiment file."""

from pathlib import Path
from typing import Any

from ..errors import check_whole_number
from ..evaluation import Results, evaluate
from ..evaluation.agent_set import by_label
from ..runs import Run
from ..suites import load_scenarios
from .dynamic import run_dynamic_study
from .schema import load_experiment
from .solves import run_solves
from .static import static_study
from .study import Study


def run_experiment(
    config: str | Path,
    *,
    out: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = True,
    **overrides: Any,
) -> Results | Study:
    """Run an evaluation or one of the paper's studies, as a file describes it.

    Parameters
    ----------
    config
        The file's path, or the name of one that ships, such as ``"paper-static"``.
    out
        A folder for the records, tables and figures. What it already holds is not run again.
    jobs, scheduler, progress
        As for `repair_gym.evaluate`.
    **overrides
        Values for the file's keys, such as ``episodes=4`` or ``stride=5``.

    Returns
    -------
    Results or Study
        A plain evaluation gives `repair_gym.evaluation.Results`. One of the paper's studies gives
        an object with two data frames: ``summary`` is the paper's table, and ``findings`` holds
        the comparisons with their 95% intervals.

    Raises
    ------
    InputError
        If the file or an override is not valid, or `out` holds a run with other settings.
    RunError
        If an agent or a solver raises an error, or a worker dies.

    Examples
    --------
    >>> from repair_gym.studies import run_experiment
    >>> results = run_experiment("toy", agents=["fifo", "random"], episodes=3, progress=False)
    >>> results.agents, len(results.episodes)
    (['fifo', 'random'], 6)
    """
    experiment = load_experiment(config, overrides)
    check_whole_number("jobs", jobs, 1)
    how: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "progress": progress}
    folder = None if out is None else Path(out)
    scenarios = load_scenarios(experiment.scenarios)[:: experiment.stride]
    if experiment.kind == "dynamic":
        return run_dynamic_study(experiment, scenarios, folder, **how)
    if experiment.kind == "static":
        methods = experiment.methods or []
        run = Run(out=folder, **how)
        return static_study(run_solves(scenarios, methods, experiment.time_limit, run), folder)
    how |= experiment.model_dump(include={"episodes", "seed", "first_waves"})
    # Given by name, the scenarios appear in the report's command.
    sources = experiment.scenarios if experiment.stride == 1 else scenarios
    return evaluate(sources, by_label(experiment.agents) | experiment.groups, out=folder, **how)
