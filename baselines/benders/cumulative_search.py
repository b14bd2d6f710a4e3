"""An exact depth-first search for the subproblem of one trade: a cumulative resource with
deadlines.

It costs microseconds where CP-SAT costs milliseconds. Branching is chronological: repairs are
placed in order of start, so from the latest start on the free crew only rises. A node is pruned by

- a deadline that some repair can no longer meet;
- energetic reasoning, under each of the dual feasible functions;
- dominance: a partial schedule with the same repairs, which freed its crew no later, has failed.

Identical repairs are placed in one fixed order, which breaks their symmetry. Throughout, `end`
holds the end of each placed repair, and 0 for the others.
"""

from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.jit import compiled, inner

FEASIBLE, INFEASIBLE, UNDECIDED = 1, 0, -1
MAX_REPAIRS = 62  # A set of repairs is a bit mask.
_BUCKETS = 1021
_FOREVER = 2**61
_NONE = -1  # No repair, or no entry in the table of failures


class CumulativeProblem(NamedTuple):
    """One trade's repairs: first those that are running, then the others by deadline."""

    capacity: int
    running: int  # How many are running
    duration: Integers  # (repairs,)
    crew: Integers  # (repairs,)
    deadline: Integers  # (repairs,)
    functions: Integers  # (functions, capacity + 1) dual feasible
    identical_before: Integers  # An equal repair that is to be placed before this one, or -1


@compiled
def search(repairs: CumulativeProblem, max_nodes: int, end: Integers) -> tuple[int, int]:
    """Return FEASIBLE, INFEASIBLE or UNDECIDED, and the number of nodes visited.

    If the problem is feasible, `end` (repairs,) receives a schedule that meets all deadlines.
    """
    count = len(end)
    # The stack, by depth: each candidate's start (_FOREVER once it is tried), the earliest of
    # those starts, and the repair that was chosen.
    earliest = np.empty((count + 1, count), np.int64)
    time = np.empty(count + 1, np.int64)
    chosen = np.empty(count + 1, np.int64)
    # The resource profile of the present node
    steps = np.empty(count + 2, np.int64)
    free = np.empty(count + 2, np.int64)
    failed = _Failures(
        np.empty(_BUCKETS, np.int64),
        np.empty(max_nodes, np.int64),
        np.empty(max_nodes, np.int64),
        np.empty(max_nodes, np.int64),
        np.empty((max_nodes, count), np.int64),
    )
    failed.newest[:] = _NONE
    failures = 0

    for repair in range(count):
        end[repair] = repairs.duration[repair] if repair < repairs.running else 0
    depth = repairs.running
    placed = (1 << repairs.running) - 1  # A bit for each repair
    now = 0
    for node in range(max_nodes):
        if depth == count:
            return FEASIBLE, node
        last = _build_profile(repairs, end, now, steps, free)
        time[depth] = _find_candidates(repairs, end, steps, free, earliest[depth])
        is_expanded = (
            time[depth] < _FOREVER
            and not _is_dominated(failed, placed, time[depth], end)
            and _passes_energy_check(repairs, end, time[depth], steps, free, last)
        )
        repair = _next_branch(earliest[depth]) if is_expanded else _NONE
        while repair == _NONE:  # Backtrack to a node that has a candidate left.
            if is_expanded:
                _record_failure(failed, failures, placed, time[depth], end)
                failures += 1
            if depth == repairs.running:
                return INFEASIBLE, node
            depth -= 1
            is_expanded = True
            end[chosen[depth]] = 0
            placed ^= 1 << chosen[depth]
            repair = _next_branch(earliest[depth])
        now = earliest[depth, repair]
        earliest[depth, repair] = _FOREVER
        end[repair] = now + repairs.duration[repair]
        placed |= 1 << repair
        chosen[depth] = repair
        depth += 1
    return UNDECIDED, max_nodes


class _Failures(NamedTuple):
    """Partial schedules that have no completion, chained by a hash of their set of repairs."""

    newest: Integers  # (buckets,) the head of each chain
    older: Integers  # (entries,) the next entry in the chain
    placed: Integers  # (entries,) the set of placed repairs, as a bit mask
    time: Integers  # (entries,) the earliest start of any other repair
    end: Integers  # (entries, repairs)


@inner
def _record_failure(failed: _Failures, entry: int, placed: int, time: int, end: Integers) -> None:
    bucket = placed % _BUCKETS
    failed.older[entry] = failed.newest[bucket]
    failed.newest[bucket] = entry
    failed.placed[entry] = placed
    failed.time[entry] = time
    for repair in range(len(end)):
        failed.end[entry, repair] = end[repair]


@inner
def _is_dominated(failed: _Failures, placed: int, time: int, end: Integers) -> bool:
    """Return whether the same repairs have failed in a schedule that left at least as much crew."""
    entry = failed.newest[placed % _BUCKETS]
    while entry >= 0:
        if failed.placed[entry] == placed and failed.time[entry] <= time:
            repair = 0
            while repair < len(end) and failed.end[entry, repair] <= max(end[repair], time):
                repair += 1
            if repair == len(end):
                return True
        entry = failed.older[entry]
    return False


@inner
def _build_profile(
    repairs: CumulativeProblem, end: Integers, now: int, steps: Integers, free: Integers
) -> int:
    """Fill in that `free[i]` crew are free from `steps[i]` on, and return the last such i."""
    steps[0], free[0], last = now, repairs.capacity, 0
    for repair in range(len(end)):
        if end[repair] > now:
            free[0] -= repairs.crew[repair]
            last += 1
            step = last
            while steps[step - 1] > end[repair]:
                steps[step], free[step] = steps[step - 1], free[step - 1]
                step -= 1
            steps[step], free[step] = end[repair], repairs.crew[repair]
    for step in range(last):
        free[step + 1] += free[step]
    steps[last + 1] = _FOREVER
    return last


@inner
def _find_candidates(
    repairs: CumulativeProblem, end: Integers, steps: Integers, free: Integers, earliest: Integers
) -> int:
    """Fill in the starts of the repairs that may go next. Return the first, or _FOREVER if late."""
    first_start = first_end = _FOREVER
    for repair in range(len(end)):
        earliest[repair] = _FOREVER
        if end[repair] == 0:
            step = 0
            while free[step] < repairs.crew[repair]:
                step += 1
            if steps[step] + repairs.duration[repair] > repairs.deadline[repair]:
                return _FOREVER
            earliest[repair] = steps[step]
            first_start = min(first_start, steps[step])
            first_end = min(first_end, steps[step] + repairs.duration[repair])
    for repair in range(len(end)):
        if earliest[repair] >= first_end:  # Another repair fits wholly before it, at no cost.
            earliest[repair] = _FOREVER
        if repairs.identical_before[repair] >= 0 and end[repairs.identical_before[repair]] == 0:
            earliest[repair] = _FOREVER
    return first_start


@inner
def _next_branch(earliest: Integers) -> int:
    """Return the untried candidate that can start first, or _NONE."""
    best, start = _NONE, _FOREVER
    for repair in range(len(earliest)):
        if earliest[repair] < start:
            best, start = repair, earliest[repair]
    return best


@inner
def _passes_energy_check(
    repairs: CumulativeProblem, end: Integers, time: int, steps: Integers, free: Integers, last: int
) -> bool:
    """Return whether the work that must be done before each deadline fits, under every function."""
    functions, checked = repairs.functions, -1
    for limiting in range(len(end)):
        deadline = repairs.deadline[limiting]
        if end[limiting] > 0 or deadline == checked:
            continue
        checked = deadline
        for function in range(len(functions)):
            spare_energy = 0
            for step in range(last + 1):
                length = min(steps[step + 1], deadline) - max(steps[step], time)
                spare_energy += max(length, 0) * functions[function, free[step]]
            for repair in range(len(end)):
                if end[repair] == 0:
                    before = repairs.duration[repair] - max(repairs.deadline[repair] - deadline, 0)
                    spare_energy -= max(before, 0) * functions[function, repairs.crew[repair]]
            if spare_energy < 0:
                return False
    return True
