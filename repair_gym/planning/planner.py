"""`plan`: the orders, the forecast and the what-if, from one agent."""

import math
import warnings
from numbers import Real

from ..errors import InputError, check_whole_number
from ..evaluation.entrants import AgentSource, enter
from ..model import InputWarning, Scenario
from ..runs import Task
from ..suites import ScenarioSource, load_scenario
from .cautions import cautions
from .forecast import failure_rates, forecast, sample_futures
from .idle_crew import use_idle_crew
from .orders import work_orders
from .readiness import ready_times
from .simulations import Simulations
from .what_if import weigh_changes
from .work_plan import Plan
from .worklist import ask_agent

TOLERANCE = 0.02
_EFFORT = 750_000  # Work orders, over all the simulations of a large working shop's forecast.
_LARGE = 200  # Work orders or aircraft.


def plan(
    scenario: ScenarioSource,
    agent: AgentSource | None = None,
    *,
    what_if: bool = False,
    waves: int | None = None,
    tolerance: float = TOLERANCE,
    max_simulations: int | None = None,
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
        A name as for `make_agent`, or an agent itself. By default it is ``search``, and in a shop
        with more than 200 work orders or aircraft, ``index``.
    what_if
        Also weigh more crew, a longer shift and a weekend shift for each trade.
    waves
        Forecast only this many waves. The agent still plans for all.
    tolerance
        Simulate until, with 95% confidence, no wave's mean is further off than this.
    max_simulations
        Stop there, and warn of the tolerance that was reached. By default there is a limit only
        for a working shop at the default tolerance: 750,000 ÷ its work orders, and at least 200.
    seed
        The seed of the simulations, and of the agent.
    jobs
        The number of cores to use. It changes no result.
    progress
        Show progress bars on standard error.

    Returns
    -------
    Plan
        The work orders, the ready times, the forecast and any what-if.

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
    most = _most_simulations(shop, tolerance, max_simulations)
    agent = _default_agent(shop) if agent is None else agent
    [(label, entrant)] = enter([agent], must_pickle=jobs > 1).items()
    planner = entrant.build()
    key = {"scenario": shop.name, "agent": label}
    asked = Task(key, lambda: {"work": ask_agent(shop, planner, seed)})()["work"]
    work = use_idle_crew(shop, asked)
    simulations = Simulations(
        label, entrant.build, min(waves, len(shop.waves)), seed, jobs, progress
    )
    futures, reached = sample_futures(shop, simulations, tolerance, most)
    failures = failure_rates(shop, futures)
    messages = list(cautions(shop, failures))
    if reached > tolerance:
        messages += [
            f"The forecast stopped at {most:,} simulations, so its means are within {reached:g}, "
            f"not {tolerance:g}. To go on, give --tolerance, or in Python a higher max_simulations."
        ]
    if getattr(planner, "ignore_capacity", False):
        messages += [f"{label} ignores the trades' capacities, so its orders may not be possible."]
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=2)
    return Plan(
        scenario=shop,
        agent=label,
        schedule=work_orders(shop, work),
        forecast=forecast(shop, futures),
        what_if=weigh_changes(shop, simulations, futures.coverage, reached) if what_if else None,
        simulations=len(futures.coverage),
        tolerance=reached,
        aircraft=ready_times(shop, work, futures, seed),
        failures=failures,
        warnings=messages,
    )


def _default_agent(shop: Scenario) -> str:
    """In benchmarks/planners_shops.py, the search is best unless the shop is large."""
    return "index" if max(len(shop.repairs), len(shop.aircraft)) > _LARGE else "search"


def _most_simulations(shop: Scenario, tolerance: float, given: int | None) -> float:
    if given is not None:
        return check_whole_number("max_simulations", given, 20)
    if shop.is_working and shop.repairs and tolerance == TOLERANCE:
        return max(_EFFORT // len(shop.repairs), 200)
    return math.inf
