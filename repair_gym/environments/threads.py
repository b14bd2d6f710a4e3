"""Sharing the rows of a batch among threads, which works because compiled code releases the GIL.

The rows are cut into parts, which the threads take from one double-ended queue until it is empty.
"""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from ..arrays import Integers

_PARTS_PER_THREAD = 6  # With several, a thread that is held up leaves its share to the others.
_MIN_PART_ROWS = 32  # A smaller part takes longer to hand over than to step.


def share_among_threads(
    work: Callable[[Integers], None], rows: Integers, threads: int, do_first: Callable[[], None]
) -> None:
    """Do `work` on all rows. The calling thread calls `do_first`, and then joins in."""
    size = max(len(rows) // (_PARTS_PER_THREAD * threads) + 1, _MIN_PART_ROWS)
    parts = deque(rows[start : start + size] for start in range(0, len(rows), size))
    workers = threads - 1
    futures = [
        _executor(workers).submit(_work_through, parts.popleft, work) for _ in range(workers)
    ]
    try:
        do_first()
        _work_through(parts.pop, work)  # From the other end, so a shop mostly stays on one core.
    finally:
        for future in futures:
            if not future.cancel():
                future.result()


def _work_through(next_part: Callable[[], Integers], work: Callable[[Integers], None]) -> None:
    while True:
        try:
            part = next_part()
        except IndexError:  # The queue is empty.
            return
        work(part)


@cache
def _executor(threads: int) -> ThreadPoolExecutor:
    """No environment holds the threads, so every one can be copied and pickled."""
    return ThreadPoolExecutor(threads, "repair-gym")


if hasattr(os, "register_at_fork"):  # A child has none of its parent's threads.
    os.register_at_fork(after_in_child=_executor.cache_clear)
