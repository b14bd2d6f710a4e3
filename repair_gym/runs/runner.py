"""Running the tasks that a folder does not hold yet."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import check_whole_number
from ..progress import progress_bar
from .manifest import Identities
from .store import Store
from .task import Record, Task, merge_batches, records_in


class Run(NamedTuple):
    """Where tasks are run, and where their records are kept."""

    jobs: int = 1
    scheduler: str | None = None
    out: str | Path | None = None
    progress: bool = False

    @property
    def must_pickle(self) -> bool:
        """Whether agents travel to workers, or are identified in a folder."""
        return self.jobs > 1 or self.scheduler is not None or self.out is not None

    @contextmanager
    def finish(
        self, tasks: Sequence[Task], unit: str, identities: Callable[[], Identities], **store: Any
    ) -> Iterator[list[Record]]:
        """Give the tasks' records, and keep the folder locked while more is written to it.

        `unit` labels the progress bar. The rest is for the `Store`, if there is a folder.
        """
        folder = None if self.out is None else Store(self.out, identities=identities(), **store)
        bar = unit if self.progress else None
        with folder or nullcontext():
            yield run_tasks(tasks, folder, jobs=self.jobs, scheduler=self.scheduler, progress=bar)


def run_tasks(
    tasks: Sequence[Task],
    store: Store | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: str | None = None,
) -> list[Record]:
    """Return a record for each task, in the tasks' order, whoever ran it and whenever.

    Each record goes to the store as it comes. `progress` is the label of a progress bar.
    """
    check_whole_number("jobs", jobs, 1)
    if not tasks:
        return []
    fields = list(tasks[0].key)

    def identity(record: Record) -> tuple[Any, ...]:
        return tuple(record.get(field) for field in fields)

    saved = [] if store is None else store.records
    done = {identity(record): record for record in saved}
    missing = [task for task in tasks if identity(task.key) not in done]
    results = closing(_results(merge_batches(missing), jobs, scheduler))
    with (
        progress_bar(progress, len(tasks), len(tasks) - len(missing)) as advance,
        results as records,
    ):
        for record in chain.from_iterable(map(records_in, records)):
            done[identity(record)] = store.append(record) if store else record
            advance(1)
    ordered = [done.pop(identity(task.key)) for task in tasks]
    if store:
        store.rewrite([*ordered, *done.values()])
    return ordered


def _results(
    tasks: Sequence[Task], jobs: int, scheduler: str | None
) -> Generator[Record, None, None]:
    if tasks and scheduler is not None:
        from .cluster import run_on_cluster

        yield from run_on_cluster(tasks, scheduler)
        return
    jobs = min(jobs, len(tasks))
    if jobs > 1:
        from .processes import jobs_within_limits, run_in_processes

        jobs = jobs_within_limits(jobs)
        if jobs > 1:
            yield from run_in_processes(tasks, jobs)
            return
    yield from (task() for task in tasks)
