"""The processing of one node of the master's branch-and-bound tree.

It applies the branch, propagates the no-good cuts, solves the linear relaxation, fixes patterns by
their reduced costs, and chooses the next branch. All of these only ever fix patterns at 0, by
clearing their entries in `is_free`.
"""

from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Flags, Floats, Integers
from repair_gym.jit import compiled, inner

from .patterns import Patterns
from .simplex import Tableau, optimise, without_fixed

# The outcomes of a node
PRUNED = 0  # It has no solution that reaches the target.
INTEGRAL = 1  # `JobState.due` reaches the target and respects every cut.
BRANCHED = 2  # It must be split on the job and wave that are returned.

NO_JOB = -1
_INTEGRALITY_TOLERANCE = 1e-6


class CutPool(NamedTuple):
    """Cut i has the jobs and waves from `first[i]` up to `first[i + 1]`."""

    first: Integers
    jobs: Integers
    waves: Integers


class JobState(NamedTuple):
    """Scratch arrays for the present node. All but `weight` have a last entry for the padding."""

    weight: Floats  # How much it matters to branch on the job. This is given.
    soonest: Integers  # The range of its due dates in the patterns that are free
    latest: Integers
    share: Floats  # (jobs + 1, waves + 1) of each due date in the linear program's solution
    due: Integers  # That solution, rounded


@compiled
def process_node(
    patterns: Patterns,
    cuts: CutPool,
    jobs: JobState,
    parent: Tableau,
    is_free: Flags,
    branch: tuple[int, int, bool],
    target: int,
) -> tuple[Tableau, int, int, int, int]:
    """Process the node that a branch leads to, and update `is_free` and `jobs`.

    A branch is a job, a wave, and whether the job is due by that wave. Return the node's tableau,
    its outcome, the job and wave to branch on next, and the number of cells computed.
    """
    branch_job, branch_wave, is_due = branch
    if branch_job != NO_JOB:
        _restrict(patterns, is_free, branch_job, branch_wave, is_due)
    if not _find_ranges(patterns, is_free, jobs):
        return parent, PRUNED, NO_JOB, 0, 0
    if not _propagate_cuts(patterns, cuts, is_free, jobs):
        return parent, PRUNED, NO_JOB, 0, 0

    tableau = without_fixed(parent, is_free)
    pivots = optimise(tableau, is_free, target)
    cells = tableau.cells.size * (2 + pivots)  # The rest of the node costs about two pivots.
    gap = tableau.cells[0, 0] - target
    if gap < 0:
        return tableau, PRUNED, NO_JOB, 0, cells
    for column in range(1, len(tableau.nonbasic)):  # Reduced-cost fixing
        variable = tableau.nonbasic[column]
        if variable < len(patterns.value) and tableau.cells[0, column] > gap:
            is_free[variable] = False

    value = _read_solution(patterns, tableau, is_free, jobs, np.empty(len(is_free)))
    job, wave, is_fractional = _most_fractional(jobs)
    if value >= target and not is_fractional:
        job, wave, is_violated = _branch_in_violated_cut(cuts, jobs)
        if not is_violated:
            return tableau, INTEGRAL, NO_JOB, 0, cells
    outcome = PRUNED if job == NO_JOB else BRANCHED
    return tableau, outcome, job, wave, cells


@inner
def _restrict(patterns: Patterns, is_free: Flags, job: int, wave: int, is_due: bool) -> None:
    """Keep only the patterns in which a job is due by a wave, or only those in which it is not."""
    family, position = divmod(patterns.member_index[job], patterns.due.shape[1])
    for pattern in range(patterns.first[family], patterns.first[family + 1]):
        is_free[pattern] &= (patterns.due[pattern, position] <= wave) == is_due


@inner
def _find_ranges(patterns: Patterns, is_free: Flags, jobs: JobState) -> bool:
    """Fill in the ranges of the due dates. Return whether every family has a pattern left."""
    for family, members in enumerate(patterns.members):
        for job in members:
            jobs.soonest[job], jobs.latest[job] = jobs.share.shape[1], -1
        for pattern in range(patterns.first[family], patterns.first[family + 1]):
            if is_free[pattern]:
                for position, job in enumerate(members):
                    jobs.soonest[job] = min(jobs.soonest[job], patterns.due[pattern, position])
                    jobs.latest[job] = max(jobs.latest[job], patterns.due[pattern, position])
        if jobs.latest[members[0]] < 0:
            return False
    return True


@inner
def _propagate_cuts(patterns: Patterns, cuts: CutPool, is_free: Flags, jobs: JobState) -> bool:
    """Do one pass of unit propagation, and return False if some cut cannot be satisfied.

    A cut needs one of its jobs to be due later than it says. If only one still can be, it must.
    """
    for cut in range(len(cuts.first) - 1):
        candidates = 0
        last = 0
        for entry in range(cuts.first[cut], cuts.first[cut + 1]):
            if jobs.latest[cuts.jobs[entry]] > cuts.waves[entry]:
                candidates += 1
                last = entry
                if candidates > 1:
                    break
        if candidates == 0:
            return False
        if candidates == 1 and jobs.soonest[cuts.jobs[last]] <= cuts.waves[last]:
            _restrict(patterns, is_free, cuts.jobs[last], cuts.waves[last], False)
    return True


@inner
def _read_solution(
    patterns: Patterns, tableau: Tableau, is_free: Flags, jobs: JobState, amount: Floats
) -> int:
    """Fill in `jobs.share`, and round the solution into `jobs.due`. Return the rounded objective.

    Rounding gives each family its *main* pattern, the one with the largest amount. A fixed pattern
    starts from an amount of -1, so that it loses to any free one.
    """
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
            if amount[pattern] > amount[main]:
                main = pattern
            if amount[pattern] > 0:
                for position, job in enumerate(members):
                    jobs.share[job, patterns.due[pattern, position]] += amount[pattern]
        for position, job in enumerate(members):
            jobs.due[job] = patterns.due[main, position]
        value += patterns.value[main]
    return value


@inner
def _most_fractional(jobs: JobState) -> tuple[int, int, bool]:
    """Return the job and wave whose weighted fractionality is largest, and whether it is above 0.

    The job is NO_JOB if all due dates are fixed.
    """
    best, best_wave, highest = NO_JOB, 0, -1.0
    for job in range(len(jobs.weight)):
        due_by = 0.0
        for wave in range(jobs.soonest[job], jobs.latest[job]):
            due_by += jobs.share[job, wave]
            fractionality = min(due_by, 1 - due_by)
            score = 0.0
            if fractionality > _INTEGRALITY_TOLERANCE:
                score = jobs.weight[job] * fractionality
            if score > highest:
                best, best_wave, highest = job, wave, score
    return best, best_wave, highest > 0


@inner
def _branch_in_violated_cut(cuts: CutPool, jobs: JobState) -> tuple[int, int, bool]:
    """Return a job and wave from the first cut that `jobs.due` violates, and whether there is one.

    The job is the one of most weight that could still be due later, or NO_JOB if none could.
    """
    for cut in range(len(cuts.first) - 1):
        best, best_wave, highest = NO_JOB, 0, 0.0
        is_violated = True
        for entry in range(cuts.first[cut], cuts.first[cut + 1]):
            job, wave = cuts.jobs[entry], cuts.waves[entry]
            is_violated &= jobs.due[job] <= wave
            if jobs.latest[job] > wave and jobs.weight[job] > highest:
                best, best_wave, highest = job, wave, jobs.weight[job]
        if is_violated:
            return best, best_wave, True
    return NO_JOB, 0, False
