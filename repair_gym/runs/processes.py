"""Running tasks in processes on this machine."""

import os
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress

import loky
import psutil

from .task import Record, Task

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FILES_FOR_A_WORKER = 8
_SPARE_FILES = 16


def jobs_within_limits(jobs: int) -> int:
    """Return as many of these jobs as the limit on open files allows, and warn if it is fewer."""
    if sys.platform == "win32":
        return jobs
    import resource

    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    free_files = limit - psutil.Process().num_fds() - _SPARE_FILES
    most_jobs = max(free_files // _FILES_FOR_A_WORKER, 1)
    if limit == resource.RLIM_INFINITY or jobs <= most_jobs:
        return jobs
    warnings.warn(
        f"Only {limit} files may be open at once, so this runs with {most_jobs} of {jobs} "
        "processes. Raise the limit with `ulimit -n` to use all.",
        stacklevel=2,
    )
    return most_jobs


def run_in_processes(tasks: Sequence[Task], jobs: int) -> Iterator[Record]:
    """Yield the tasks' records as they come.

    Loky starts fresh interpreters, and needs no ``__main__`` guard in the user's script. Each
    worker has a pool of its own, so that a death can be traced to its task.
    """
    pools = [
        loky.ProcessPoolExecutor(1, initializer=_set_up, initargs=(os.getpid(),), env=_ONE_THREAD)
        for _ in range(jobs)
    ]
    waiting = iter(tasks)
    running: dict[Future[Record], tuple[Task, loky.ProcessPoolExecutor]] = {}

    def feed(pool: loky.ProcessPoolExecutor) -> None:
        if task := next(waiting, None):
            try:
                running[pool.submit(task.packed())] = task, pool
            except BrokenProcessPool:
                raise task.death() from None

    try:
        for pool in pools:
            feed(pool)
        while running:
            # The timeout lets Ctrl-C through on Windows. Results go before failures.
            finished = wait(running, 1, FIRST_COMPLETED).done
            for future in sorted(finished, key=lambda future: future.exception() is not None):
                task, pool = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    code = re.search(
                        r"exit codes of the workers are {(.+?)}", str(future.exception())
                    )
                    raise task.death(f" with {code[1]}" if code else "")
                yield future.result()
                feed(pool)
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)


def _set_up(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and ends its workers.
    sys.stdout = sys.stderr  # What an agent prints must not end up among the results.
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    """End this worker if its parent is killed."""
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
