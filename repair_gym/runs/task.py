"""One piece of work, and how its failure is told."""

import traceback
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import cloudpickle

from ..errors import InputError, RunError

Record = dict[str, Any]
REFUSAL = "refusal"  # A record with this field is never saved, so that the next run asks again.
_BATCH = "records of a batch"


@dataclass(frozen=True)
class Task:
    """A call that gives one record. `key` holds the record's fields that identify it.

    Some work is quicker in a batch. Tasks that hold the same `batch` are done by one call of it,
    which takes their `item`s and returns their records.
    """

    key: Record
    function: Callable[[], Record]
    batch: Callable[[list[Any]], list[Record]] | None = None
    item: Any = None

    def __call__(self) -> Record:
        try:
            return self.key | self.function()
        except InputError as error:
            raise InputError(f"{self}: {error}") from error
        except (Exception, SystemExit) as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            raise RunError(
                f"{self}: {type(error).__name__}: {error} "
                f"(in {frame.name}, {frame.filename}, line {frame.lineno})."
            ) from error

    def __str__(self) -> str:
        return "With " + ", ".join(f"{field} {value!r}" for field, value in self.key.items())

    def packed(self) -> "Task":
        """Return a task that any worker can receive, and that says why if it cannot be loaded."""
        return Task(self.key, partial(_load_and_call, cloudpickle.dumps(self.function)))

    def death(self, how: str = "") -> RunError:
        """Return the error for a worker that died during this task."""
        return RunError(
            f"{self}: the worker died{how}. It crashed, was killed or ran out of memory."
        )


def merge_batches(tasks: Sequence[Task]) -> list[Task]:
    """Return the tasks with each batch as one, whose record is opened by `records_in`."""
    groups = defaultdict(list)
    for task in tasks:
        batch = task if task.batch is None else task.batch  # A task without one stands alone.
        groups[id(batch)].append(task)
    return [group[0] if len(group) == 1 else _as_one(group) for group in groups.values()]


def records_in(record: Record) -> list[Record]:
    """Return the records of a task or of a batch."""
    return record.get(_BATCH, [record])


def _as_one(tasks: list[Task]) -> Task:
    keys = [task.key for task in tasks]
    items = [task.item for task in tasks]
    key = keys[0] | {"other episodes in its batch": len(tasks) - 1}
    return Task(key, partial(_call_batch, tasks[0].batch, keys, items))


def _call_batch(batch: Any, keys: list[Record], items: list[Any]) -> Record:
    return {_BATCH: [key | record for key, record in zip(keys, batch(items), strict=True)]}


def _load_and_call(pickled: bytes) -> Record:
    try:
        function: Callable[[], Record] = cloudpickle.loads(pickled)
    except Exception as error:
        raise InputError(
            f"a worker could not load the agent: {type(error).__name__}: {error}. Every module "
            "that it uses must be one that a new Python process can import."
        ) from error
    return function()
