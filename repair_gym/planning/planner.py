"""`plan`: the orders, the forecast and the what-if, from one agent."""

import math
import os
import sys
import warnings
from datetime import datetime
from numbers import Real

from ..errors import InputError, check_whole_number
from ..evaluation.agent_specs import AgentSource, agent_specs_of
from ..model import InputWarning, Scenario
from ..suites import ScenarioSource, load_scenario
from .contents import THRESHOLD
from .explain.bottleneck import bottleneck
from .explain.calendars import calendars
from .explain.cautions import cautions, overtaking, stale_rows
from .explain.pin_costs import weigh_pins
from .explain.plan_changes import differences
from .explain.reasons import explain
from .forecast.estimates import failure_rates, forecast, ready_times, sample_futures
from .forecast.paired_comparison import PairedComparison
from .forecast.priority_rules import compare
from .forecast.simulations import Simulations
from .output.printout import plan_data
from .schedule.ordering import Ordering
from .schedule.previous_plan import read_previous
from .schedule.priority_list import check_reach
from .schedule.resources import resource_use
from .schedule.work_orders import in_turn, work_orders
from .what_if.gains import weigh_changes
from .work_plan import Plan

TOLERANCE = 0.02
_EFFORT = 750_000  # Work orders, over all the simulations of a large working shop's forecast.
_LARGE, _LARGE_PACKAGE = 200, 60  # Work orders, or for the first also aircraft.
_MANY_WAVES = 100


def plan(
    scenario: ScenarioSource,
    agent: AgentSource | None = None,
    *,
    now: datetime | str | None = None,
    previous: Plan | str | os.PathLike[str] | None = None,
    threshold: float | None = None,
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
        with more than 200 work orders or aircraft, ``index``. A scheduler may improve the
        default's orders. Those of an agent that you name stay as they are.
    now
        The date and time to plan from, in place of a dated scenario's own.
    previous
        An earlier plan of this shop, or the ``.json`` file that it was saved as. Work stays where
        it was, unless the rules force a change or a change gains more than the threshold.
    threshold
        That gain, in flights. The default is 0.5.
    what_if
        Also weigh more crew, longer shifts, weekend shifts, one more bay or piece of equipment, and
        setting a started repair aside.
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
        If the scenario, the agent or the previous plan cannot be loaded, a number is out of range,
        or the work would not end within 50,000 shifts of a trade.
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
    threshold = _checked_threshold(threshold, previous is not None)
    shop = load_scenario(scenario, now=now)
    check_reach(shop)
    if waves is None and len(shop.waves) > _MANY_WAVES and progress:
        hint = "Give --waves N for a quicker answer."
        print(f"Forecasting all {len(shop.waves):,} waves. {hint}", file=sys.stderr)
    waves = len(shop.waves) if waves is None else check_whole_number("waves", waves, 1)
    most = _most_simulations(shop, tolerance, max_simulations)
    saved = plan_data(previous) if isinstance(previous, Plan) else previous
    before = None if saved is None else read_previous(saved, shop)

    ordering = _ordering(shop, agent, seed, jobs)
    ordering.make(before.shop if before else shop, before, threshold)
    work, policy = ordering.work, ordering.policy()
    orders = work_orders(work, before)
    explain(work, orders)

    simulations = Simulations(min(waves, len(shop.waves)), seed, jobs, progress)
    futures, reached = sample_futures(policy, simulations, tolerance, most)
    failures, outlook = failure_rates(shop, futures), forecast(shop, futures)
    messages = [*(stale_rows(shop, orders, before) if before else ()), *overtaking(shop, orders)]
    messages += cautions(shop, failures)
    if reached > tolerance:
        messages += [
            f"The forecast stopped at {most:,} simulations, so its means are within {reached:g}, "
            f"not {tolerance:g}. To go on, give --tolerance, or in Python a higher max_simulations."
        ]
    if work.has_unlimited_crew:
        messages += [
            f"{ordering.label} ignores the trades' capacities, so its orders may not be possible."
        ]
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=2)

    comparison = PairedComparison(simulations, futures.coverage, reached)
    return Plan(
        scenario=shop,
        agent=ordering.label,
        schedule=in_turn(shop, orders),
        forecast=outlook,
        what_if=weigh_changes(ordering, orders, comparison) if what_if else None,
        simulations=len(futures.coverage),
        tolerance=reached,
        aircraft=ready_times(work, futures),
        failures=failures,
        warnings=[*shop.warnings, *messages],
        calendar=calendars(shop),
        resources=resource_use(work),
        changes=differences(shop, orders, before, ordering.moves) if before else None,
        threshold=threshold,
        pins=weigh_pins(ordering, orders, comparison),
        comparison=compare(policy, comparison),
        limit=bottleneck(work, orders, outlook),
        forecast_method=policy.method,
        readings=list(shop._readings),
    )


def _checked_threshold(threshold: float | None, has_previous: bool) -> float:
    if threshold is None:
        return THRESHOLD
    if not has_previous:
        raise InputError(
            "A threshold is for changes to a previous plan. Give one, or leave it out."
        )
    if not isinstance(threshold, Real) or not 0 <= threshold < math.inf:
        raise InputError(f"threshold must be a number of flights, 0 or more, not {threshold!r}.")
    return float(threshold)


def _ordering(shop: Scenario, agent: AgentSource | None, seed: int, jobs: int) -> Ordering:
    """In benchmarks/planners_shops.py, the search is best unless the shop is large."""
    if agent is None and shop.has_packages and len(shop.repairs) > _LARGE_PACKAGE:
        return Ordering("search", None, False, seed)
    default = "index" if max(len(shop.repairs), len(shop.aircraft)) > _LARGE else "search"
    [(label, spec)] = agent_specs_of(
        [default if agent is None else agent], must_pickle=jobs > 1
    ).items()
    return Ordering(label, spec.build, agent is not None, seed)


def _most_simulations(shop: Scenario, tolerance: float, given: int | None) -> float:
    if given is not None:
        return check_whole_number("max_simulations", given, 20)
    if shop.is_working and shop.repairs and tolerance == TOLERANCE:
        return max(_EFFORT // len(shop.repairs), 200)
    return math.inf
