"""Running tasks on a Dask cluster, whose workers have the package but not the user's files."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import cloudpickle

from ..errors import InputError, RunError, needs_extra
from .manifest import versions
from .task import Record, Task

with needs_extra("cluster", "Running on a cluster"):
    import distributed

_CONNECT_SECONDS = 10
_BACKLOG = 64  # Tasks that are submitted beyond two for each of the workers' threads.


def run_on_cluster(tasks: Sequence[Task], address: str) -> Iterator[Record]:
    """Yield the tasks' records as they come. Workers may join and leave meanwhile."""
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Start one with `dask scheduler`."
        ) from error
    waiting = iter(tasks)
    here = versions()
    log = f"repair-gym-{client.id}"
    running: dict[Any, Task] = {}
    with client, _users_modules_by_value():
        # Records are fetched in the background, so one that died with its worker holds up nothing.
        finished = distributed.as_completed(loop=client.loop, with_results=True, raise_errors=False)

        def feed() -> None:
            free_slots = _BACKLOG + 2 * client.scheduler_info()["total_threads"] - len(running)
            for task in islice(waiting, max(free_slots, 0)):
                future = client.submit(_run, task.packed(), here, log, pure=False)
                running[future] = task
                finished.add(future)

        if not client.nthreads():
            print(f"Waiting for workers to join {address}.", file=sys.stderr)
        feed()
        for future, outcome in finished:
            task = running.pop(future)
            try:
                yield outcome if isinstance(outcome, dict) else future.result()
            except distributed.KilledWorker as error:
                worker = error.last_worker.address
                notes = client.get_events(log)
                raise _death(worker, notes, [task, *running.values()]) from None
            except (distributed.CancelledError, OSError) as error:
                raise RunError(f"{task}: the connection to {address} was lost.") from error
            feed()


def _run(task: Task, expected: dict[str, str], log: str) -> Record:
    if versions() != expected:
        raise InputError(
            f"A worker has {versions()}, and this machine {expected}. Results depend on the "
            "versions, so install the same ones."
        )
    # This waits for the scheduler, so the note is there even if the task kills its worker at once.
    note = distributed.get_client().log_event
    worker = distributed.get_worker().address
    note(log, [worker, str(task), True])
    try:
        return task()
    finally:
        note(log, [worker, str(task), False])


def _death(worker: str, notes: Sequence[Any], unfinished: list[Task]) -> RunError:
    """Return the error for a dead worker, with the tasks that may have killed it.

    Dask fails all tasks that the worker had been sent, but only a running one can be the cause.
    """
    is_running = {name: state for _, (address, name, state) in notes if address == worker}
    suspects = [task for task in unfinished if is_running.get(str(task))]
    if len(suspects) == 1:
        return suspects[0].death()
    listed = "".join(f"\n  {task}" for task in suspects)
    during = (
        f"one of these tasks:{listed}" if suspects else "none of this run's tasks. See its log."
    )
    return RunError(f"The worker {worker} died during {during}")


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    """Send the code of the modules in the working directory along with the tasks."""
    modules = [module for name, module in list(sys.modules.items()) if _is_users(name, module)]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _is_users(name: str, module: Any) -> bool:
    """Tell whether a module lies in the working directory."""
    package = name.partition(".")[0]
    file = getattr(module, "__dict__", {}).get("__file__")
    if not file or package in ("__main__", "repair_gym") or module.__name__ != name:
        return False
    return any(Path(file).is_relative_to(Path.cwd() / top) for top in (package, f"{package}.py"))
