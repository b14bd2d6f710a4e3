"""The paper's third alternative to its dispatch rule (section 3.2.4)."""

from contextlib import suppress

import numpy as np

from .limits import Limits
from .models.size import ModelTooLargeError
from .models.tables import tabulated_if_small
from .problem import Integers, Problem
from .solvers.sat import SatModel

_FIRST_STAGE_WORK = 2.0  # A rule must stay quick over many waves too.


def two_stage(problem: Problem, limits: Limits) -> Integers:
    """Wave by wave, take as many jobs of each type as the first stage wants, smallest first."""
    wanted = np.full((problem.waves, problem.types), problem.jobs)
    with suppress(ModelTooLargeError):
        due = _due_without_capacity(
            problem, Limits(limits.seconds, min(limits.work, _FIRST_STAGE_WORK))
        )
        wanted = wanted if due is None else problem.count_due(due)
    size = problem.area.max(axis=1, initial=0)
    wave = np.empty(problem.jobs, np.int64)
    for aircraft_type in range(problem.types):
        jobs = np.flatnonzero(problem.job_type == aircraft_type)
        jobs = jobs[np.argsort(size[jobs], kind="stable")]
        taken = wanted[:, aircraft_type].cumsum()
        wave[jobs] = np.searchsorted(taken, np.arange(len(jobs)), side="right")
    return np.lexsort((np.where(wave < problem.waves, size, problem.work), wave))


def _due_without_capacity(problem: Problem, limits: Limits) -> Integers | None:
    """Return due dates that reach the optimum with as few, and then as late, repairs as can be."""
    model = SatModel()
    longest = problem.duration.max(axis=1, initial=0)
    assignment = tabulated_if_small(problem, model, problem.first_wave(longest))
    cost = np.ones(assignment.due_by.shape, np.int64)
    cost[:, -1] = cost.size + 1
    assignment.break_ties(cost)
    values = model.solve(limits).values
    return None if values is None else assignment.due(values)
