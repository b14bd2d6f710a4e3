"""One piece of work, and how its failure is told."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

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

    def death(self) -> RunError:
        """Return the error for a worker that died during this task."""
        return RunError(f"{self}: the worker died. It crashed, was killed or ran out of memory.")
