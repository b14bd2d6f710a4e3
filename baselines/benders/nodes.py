"""One node of the master's tree: rule out patterns, bound what is left, and choose a branch."""

from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Flags, Floats, Integers
from repair_gym.jit import compiled, inner

from .patterns import Patterns
from .simplex import Tableau, optimise, without_fixed

CLOSED, WHOLE = -2, -1  # In place of a job to branch on
_FRACTION = 1e-6


class Cuts(NamedTuple):
    """Cut i has the jobs and waves from `first[i]` up to `first[i + 1]`."""

    first: Integers
    jobs: Integers
    waves: Integers


class Jobs(NamedTuple):
    """What a visit finds out about each job. A last entry stands for NOBODY."""

    weight: Floats  # How much it matters to branch on the job. This is given.
    soonest: Integers  # The range of its due dates in the patterns that are free
    latest: Integers
    share: Floats  # (jobs + 1, waves + 1) of each due date in the linear program's solution
    due: Integers  # That solution, rounded


@compiled
def visit(
    patterns: Patterns,
    cuts: Cuts,
    jobs: Jobs,
    parent: Tableau,
    is_free: Flags,
    branch: tuple[int, int, bool],
    at_least: int,
) -> tuple[Tableau, int, int, int]:
    """Take a branch: a job, a wave, and whether the job is due by it. Update `is_free`.

    Return the node's tableau, the job and wave to branch on next, and the cells computed.
    In place of the job, WHOLE means that `jobs.due` earns `at_least` and keeps every cut, and
    CLOSED that nothing here does.
    """
    if branch[0] >= 0:
        _restrict(patterns, is_free, *branch)
    if not (_find_ranges(patterns, is_free, jobs) and _apply_cuts(patterns, cuts, is_free, jobs)):
        return parent, CLOSED, 0, 0
    tableau = without_fixed(parent, is_free)
    cells = tableau.cells.size * (2 + optimise(tableau, is_free, at_least))
    slack = tableau.cells[0, 0] - at_least
    if slack < 0:
        return tableau, CLOSED, 0, cells
    for column in range(1, len(tableau.nonbasic)):
        variable = tableau.nonbasic[column]
        if variable < len(patterns.value) and tableau.cells[0, column] > slack:
            is_free[variable] = False  # Its reduced cost is more than there is to spare.
    value = _read_solution(patterns, tableau, is_free, jobs, np.empty(len(is_free)))
    job, wave, is_fractional = _most_fractional(jobs)
    if value >= at_least and not is_fractional:
        job, wave = _in_a_broken_cut(cuts, jobs)
    return tableau, job, wave, cells


@inner
def _restrict(patterns: Patterns, is_free: Flags, job: int, wave: int, is_due: bool) -> None:
    """Keep only the patterns in which a job is due by a wave, or only those in which it is not."""
    family, place = divmod(patterns.seat[job], patterns.due.shape[1])
    for pattern in range(patterns.first[family], patterns.first[family + 1]):
        is_free[pattern] &= (patterns.due[pattern, place] <= wave) == is_due


@inner
def _find_ranges(patterns: Patterns, is_free: Flags, jobs: Jobs) -> bool:
    """Fill in the ranges of the due dates. Return whether every family has a pattern left."""
    for family, members in enumerate(patterns.members):
        for job in members:
            jobs.soonest[job], jobs.latest[job] = jobs.share.shape[1], -1
        for pattern in range(patterns.first[family], patterns.first[family + 1]):
            if is_free[pattern]:
                for place, job in enumerate(members):
                    jobs.soonest[job] = min(jobs.soonest[job], patterns.due[pattern, place])
                    jobs.latest[job] = max(jobs.latest[job], patterns.due[pattern, place])
        if jobs.latest[members[0]] < 0:
            return False
    return True


@inner
def _apply_cuts(patterns: Patterns, cuts: Cuts, is_free: Flags, jobs: Jobs) -> bool:
    """Postpone the last job of a cut that could still be late. Return False if a cut has none."""
    for cut in range(len(cuts.first) - 1):
        count = last = 0
        for entry in range(cuts.first[cut], cuts.first[cut + 1]):
            if jobs.latest[cuts.jobs[entry]] > cuts.waves[entry]:
                count, last = count + 1, entry
                if count > 1:
                    break
        if count == 0:
            return False
        if count == 1 and jobs.soonest[cuts.jobs[last]] <= cuts.waves[last]:
            _restrict(patterns, is_free, cuts.jobs[last], cuts.waves[last], False)
    return True


@inner
def _read_solution(
    patterns: Patterns, tableau: Tableau, is_free: Flags, jobs: Jobs, amount: Floats
) -> int:
    """Fill in the shares, and the due dates of each family's main pattern. Return their value."""
    for variable in range(len(amount)):
        amount[variable] = 0.0 if is_free[variable] else -1.0
    for row, variable in enumerate(tableau.basic):
        amount[variable] += tableau.cells[row, 0]
    value = 0
    for family, members in enumerate(patterns.members):
        main = patterns.first[family]
        for job in members:
            for wave in range(jobs.share.shape[1]):
                jobs.share[job, wave] = 0.0
        for pattern in range(main, patterns.first[family + 1]):
            main = pattern if amount[pattern] > amount[main] else main
            if amount[pattern] > 0:
                for place, job in enumerate(members):
                    jobs.share[job, patterns.due[pattern, place]] += amount[pattern]
        for place, job in enumerate(members):
            jobs.due[job] = patterns.due[main, place]
        value += patterns.value[main]
    return value


@inner
def _most_fractional(jobs: Jobs) -> tuple[int, int, bool]:
    """Return the open job and wave of most weight and doubt, and whether there is any doubt."""
    best, best_wave, highest = CLOSED, 0, -1.0
    for job in range(len(jobs.weight)):
        so_far = 0.0
        for wave in range(jobs.soonest[job], jobs.latest[job]):
            so_far += jobs.share[job, wave]
            doubt = min(so_far, 1 - so_far)
            score = jobs.weight[job] * doubt if doubt > _FRACTION else 0.0
            if score > highest:
                best, best_wave, highest = job, wave, score
    return best, best_wave, highest > 0


@inner
def _in_a_broken_cut(cuts: Cuts, jobs: Jobs) -> tuple[int, int]:
    """Return the open job of most weight in the first cut that the due dates break, or WHOLE."""
    for cut in range(len(cuts.first) - 1):
        best, best_wave, highest, is_broken = CLOSED, 0, 0.0, True
        for entry in range(cuts.first[cut], cuts.first[cut + 1]):
            job, wave = cuts.jobs[entry], cuts.waves[entry]
            is_broken &= jobs.due[job] <= wave
            if jobs.latest[job] > wave and jobs.weight[job] > highest:
                best, best_wave, highest = job, wave, jobs.weight[job]
        if is_broken:
            return best, best_wave
    return WHOLE, 0
