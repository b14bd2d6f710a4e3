"""An exact search for one trade's schedule. It costs microseconds where CP-SAT costs milliseconds.

Repairs are placed in order of start, so from the latest start on the free crew only rises. A
partial schedule is dropped if the rest cannot fit by any dual feasible function, or if one with
the same repairs that freed its crew no later has already failed.
"""

from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.jit import compiled, inner

FEASIBLE, INFEASIBLE, UNDECIDED = 1, 0, -1
MAX_REPAIRS = 62  # A set of repairs is a bit mask.
_BUCKETS = 1021
_FOREVER = 2**61


class Queue(NamedTuple):
    """One trade's repairs: first those that are running, then the others by deadline."""

    capacity: int
    running: int
    duration: Integers
    crew: Integers
    deadline: Integers
    functions: Integers  # (functions, capacity + 1) dual feasible
    twin: Integers  # An equal repair that is to be placed before this one, or -1


@compiled
def search(repairs: Queue, max_nodes: int, end: Integers) -> tuple[int, int]:
    """Return whether all deadlines can be met, and the nodes visited. If so, `end` shows how."""
    count = len(end)
    earliest = np.empty((count + 1, count), np.int64)  # By depth; _FOREVER once tried
    time, chosen = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    steps, free = np.empty(count + 2, np.int64), np.empty(count + 2, np.int64)
    failed = _Failures(
        np.empty(_BUCKETS, np.int64),
        np.empty(max_nodes, np.int64),
        np.empty(max_nodes, np.int64),
        np.empty(max_nodes, np.int64),
        np.empty((max_nodes, count), np.int64),
    )
    failed.newest[:] = -1
    for repair in range(count):
        end[repair] = repairs.duration[repair] if repair < repairs.running else 0
    depth, placed, now, stored = repairs.running, (1 << repairs.running) - 1, 0, 0
    for node in range(max_nodes):
        if depth == count:
            return FEASIBLE, node
        last = _profile(repairs, end, now, steps, free)
        time[depth] = _branches(repairs, end, steps, free, earliest[depth])
        is_open = (
            time[depth] < _FOREVER
            and not _has_failed(failed, placed, time[depth], end)
            and _has_room(repairs, end, time[depth], steps, free, last)
        )
        repair = _next_branch(earliest[depth]) if is_open else -1
        while repair < 0:
            if is_open:
                _remember(failed, stored, placed, time[depth], end)
                stored += 1
            if depth == repairs.running:
                return INFEASIBLE, node
            depth, is_open = depth - 1, True
            end[chosen[depth]], placed = 0, placed ^ (1 << chosen[depth])
            repair = _next_branch(earliest[depth])
        now, earliest[depth, repair] = earliest[depth, repair], _FOREVER
        end[repair], placed = now + repairs.duration[repair], placed | (1 << repair)
        chosen[depth], depth = repair, depth + 1
    return UNDECIDED, max_nodes


class _Failures(NamedTuple):
    """Partial schedules that have no completion, chained by a hash of their set of repairs."""

    newest: Integers
    older: Integers
    placed: Integers
    time: Integers
    end: Integers


@inner
def _remember(failed: _Failures, entry: int, placed: int, time: int, end: Integers) -> None:
    bucket = placed % _BUCKETS
    failed.older[entry], failed.newest[bucket] = failed.newest[bucket], entry
    failed.placed[entry], failed.time[entry] = placed, time
    for repair in range(len(end)):
        failed.end[entry, repair] = end[repair]


@inner
def _has_failed(failed: _Failures, placed: int, time: int, end: Integers) -> bool:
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
def _profile(repairs: Queue, end: Integers, now: int, steps: Integers, free: Integers) -> int:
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
def _branches(
    repairs: Queue, end: Integers, steps: Integers, free: Integers, earliest: Integers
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
        if repairs.twin[repair] >= 0 and end[repairs.twin[repair]] == 0:
            earliest[repair] = _FOREVER
    return first_start


@inner
def _next_branch(earliest: Integers) -> int:
    best, start = -1, _FOREVER
    for repair in range(len(earliest)):
        if earliest[repair] < start:
            best, start = repair, earliest[repair]
    return best


@inner
def _has_room(
    repairs: Queue, end: Integers, time: int, steps: Integers, free: Integers, last: int
) -> bool:
    """Whether the work that must be done before each deadline fits, by every function."""
    functions, checked = repairs.functions, -1
    for limiting in range(len(end)):
        deadline = repairs.deadline[limiting]
        if end[limiting] > 0 or deadline == checked:
            continue
        checked = deadline
        for function in range(len(functions)):
            room = 0
            for step in range(last + 1):
                length = min(steps[step + 1], deadline) - max(steps[step], time)
                room += max(length, 0) * functions[function, free[step]]
            for repair in range(len(end)):
                if end[repair] == 0:
                    before = repairs.duration[repair] - max(repairs.deadline[repair] - deadline, 0)
                    room -= max(before, 0) * functions[function, repairs.crew[repair]]
            if room < 0:
                return False
    return True
