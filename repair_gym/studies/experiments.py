"""Running an experiment file."""

from pathlib import Path
from typing import Any

from ..errors import check_whole_number
from ..evaluation import Results, evaluate
from ..suites import load_scenarios
from .dynamic import run_dynamic_study
from .schema import load_experiment
from .solves import run_solves
from .static import OUTPUTS, static_study, write_static_study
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
    """
    experiment = load_experiment(config, overrides)
    check_whole_number("jobs", jobs, 1)
    how: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "progress": progress}
    folder = None if out is None else Path(out)
    scenarios = load_scenarios(experiment.scenarios)[:: experiment.stride]
    if experiment.kind == "dynamic":
        return run_dynamic_study(experiment, scenarios, folder, **how)
    if experiment.kind == "static":
        how |= {"out": folder, "outputs": OUTPUTS, "write": write_static_study}
        methods = experiment.methods or []
        return static_study(run_solves(scenarios, methods, experiment.time_limit, **how))
    how |= experiment.model_dump(include={"episodes", "seed", "first_waves"})
    # Given by name, the scenarios appear in the report's command.
    sources = experiment.scenarios if experiment.stride == 1 else scenarios
    return evaluate(sources, experiment.agents or [], out=folder, **how)
