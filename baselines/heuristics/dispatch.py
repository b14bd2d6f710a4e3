"""The paper's dispatch rule and two of its alternatives (section 3.2.4).

Each is a priority rule for the static problem. It gives every job an index, and returns the jobs
from the lowest index up. The indices use the paper's symbols:

- ST is the start of the first wave that wants the job's type of aircraft.
- FN is the fraction of that type's fleet that this wave needs.
- FC is the largest fraction of any trade's capacity until ST that the job takes.
"""

import numpy as np

from repair_gym.arrays import Floats, Integers

from ..static.budget import Budget
from ..static.problem import Problem


def dispatch(problem: Problem, budget: Budget) -> Integers:
    """Order by ST·exp(−FN/FC), compared as logarithms because the exponential underflows."""
    start, fraction = _first_demand(problem)
    working_time = np.maximum(problem.deadline[:, _first_wanted(problem)].T, 1)  # (jobs, trades)
    on_duty = working_time / np.fmax(start, 1)[:, None]  # As a share of the time until ST.
    load = (problem.area / (problem.capacity * on_duty)).max(axis=1, initial=0)  # FC × ST
    with np.errstate(divide="ignore", invalid="ignore"):
        return _ascending(problem, np.log(start) - fraction * start / load, fraction)


def by_duration(problem: Problem, budget: Budget) -> Integers:
    """Order by ST × the longest duration ÷ FN."""
    waiting_duration = np.where(problem.running, 0, problem.duration)
    return _by_size(problem, problem.total(waiting_duration))


def by_area(problem: Problem, budget: Budget) -> Integers:
    """Order by ST × the largest duration × crew ÷ FN."""
    return _by_size(problem, problem.area)


def _by_size(problem: Problem, size: Integers) -> Integers:
    """Order by ST × the largest size ÷ FN, for sizes of the shape (jobs, trades)."""
    start, fraction = _first_demand(problem)
    with np.errstate(divide="ignore", invalid="ignore"):
        return _ascending(problem, start * size.max(axis=1, initial=0) / fraction, fraction)


def _first_wanted(problem: Problem) -> Integers:
    """Return the first wave that wants each job's type."""
    return (problem.needs > 0).argmax(axis=0)[problem.job_type]


def _first_demand(problem: Problem) -> tuple[Floats, Floats]:
    """Return ST and FN, each of the shape (jobs,)."""
    wave = _first_wanted(problem)
    fraction = problem.needs[wave, problem.job_type] / problem.fleet[problem.job_type]
    return problem.wave_start[wave].astype(np.float64), fraction


def _ascending(problem: Problem, index: Floats, fraction: Floats) -> Integers:
    """Sort the jobs by index, and then by work. Those of a type that no wave wants go last."""
    return np.lexsort((problem.work, np.where(fraction > 0, index, np.inf)))
