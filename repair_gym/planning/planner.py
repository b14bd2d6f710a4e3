"""`plan`: the orders, the forecast and the what-if, from one agent."""

import warnings
from numbers import Real

from ..errors import InputError, check_whole_number
from ..evaluation.comparison import warn_of_default_durations
from ..evaluation.entrants import AgentSource, enter
from ..model import InputWarning
from ..runs import Task
from ..suites import ScenarioSource, load_scenario
from .forecast import forecast, sample_coverage
from .orders import work_orders
from .simulations import Simulations
from .what_if import rank_trades
from .work_plan import Plan


def plan(
    scenario: ScenarioSource,
    agent: AgentSource = "ppo",
    *,
    what_if: bool = False,
    waves: int | None = None,
    tolerance: float = 0.02,
    seed: int = 0,
    jobs: int = 1,
    progress: bool = True,
) -> Plan:
    """Say what to repair now, and forecast the coming waves.

    Parameters
    ----------
    scenario
        A `Scenario`, a path or a built-in name.
    agent
        A name as for `make_agent`, or an agent itself.
    what_if
        Also rank the trades by the coverage that one more crew would add.
    waves
        Forecast only this many waves. The agent still plans for all.
    tolerance
        Simulate until, with 95% confidence, no wave's mean is further off than this.
    seed
        The seed of the simulations, and of the agent.
    jobs
        The number of processes. It changes no result.
    progress
        Show progress bars on standard error.

    Returns
    -------
    Plan
        The work orders, the forecast and, if it was asked for, the ranking of the trades.

    Raises
    ------
    InputError
        If the scenario or the agent cannot be loaded, or a number is out of range.
    RunError
        If the agent raises an error, or a worker dies.

    Examples
    --------
    >>> from repair_gym.planning import plan
    >>> result = plan("toy", "least-work", waves=2, tolerance=0.1, progress=False)
    >>> first = result.schedule[0]
    >>> first["trade"], first["start"]
    ('engine', 0)
    >>> [wave["wanted"] for wave in result.forecast]
    [1, 2]
    """
    seed, jobs = check_whole_number("seed", seed, 0), check_whole_number("jobs", jobs, 1)
    if not isinstance(tolerance, Real) or not 0.005 <= tolerance <= 0.2:
        raise InputError(f"tolerance must be a number from 0.005 to 0.2, not {tolerance!r}.")
    shop = load_scenario(scenario)
    waves = len(shop.waves) if waves is None else check_whole_number("waves", waves, 1)
    warn_of_default_durations(shop)
    [(label, entrant)] = enter([agent], must_pickle=jobs > 1).items()
    planner = entrant.build()
    if getattr(planner, "ignore_capacity", False):
        message = f"{label} ignores the trades' capacities, so its orders may not be possible."
        warnings.warn(message, InputWarning, stacklevel=2)

    key = {"scenario": shop.name, "agent": label}
    schedule = Task(key, lambda: {"orders": work_orders(shop, planner, seed)})()["orders"]
    simulations = Simulations(
        label, entrant.build, min(waves, len(shop.waves)), seed, jobs, progress
    )
    coverage = sample_coverage(shop, simulations, tolerance)
    return Plan(
        scenario=shop,
        agent=label,
        schedule=schedule,
        forecast=forecast(shop, coverage),
        what_if=rank_trades(shop, simulations, coverage) if what_if else None,
        simulations=len(coverage),
        tolerance=tolerance,
    )
