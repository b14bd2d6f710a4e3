"""One piece of work, and how its failure is told."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import cloudpickle

from ..errors import InputError, RunError

Record = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """A call that gives one record. `key` holds the record's fields that identify it."""

    key: Record
    function: Callable[[], Record]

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


def _load_and_call(pickled: bytes) -> Record:
    try:
        function: Callable[[], Record] = cloudpickle.loads(pickled)
    except Exception as error:
        raise InputError(
            f"a worker could not load the agent: {type(error).__name__}: {error}. Every module "
            "that it uses must be one that a new Python process can import."
        ) from error
    return function()
