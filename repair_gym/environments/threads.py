"""Sharing the rows of a batch among threads. Compiled code lets go of Python's lock."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from ..arrays import Integers

_PARTS_FOR_A_THREAD = 6
_LEAST_ROWS = 32  # A smaller part takes longer to hand over than to step.


def share(
    work: Callable[[Integers], None], rows: Integers, threads: int, own: Callable[[], None]
) -> None:
    """Do `work` on all rows. The calling thread does its `own` work first, and then joins in."""
    size = max(len(rows) // (_PARTS_FOR_A_THREAD * threads) + 1, _LEAST_ROWS)
    parts = deque(rows[start : start + size] for start in range(0, len(rows), size))
    others = [_pool(threads - 1).submit(_take, parts.popleft, work) for _ in range(threads - 1)]
    try:
        own()
        _take(parts.pop, work)  # From the other end, so that a shop mostly stays on one core.
    finally:
        for other in others:
            if not other.cancel():
                other.result()


def _take(next_part: Callable[[], Integers], work: Callable[[Integers], None]) -> None:
    while True:
        try:
            part = next_part()
        except IndexError:
            return
        work(part)


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """No environment holds the threads, so every one can be copied and pickled."""
    return ThreadPoolExecutor(threads, "repair-gym")


if hasattr(os, "register_at_fork"):  # A child has none of its parent's threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)
