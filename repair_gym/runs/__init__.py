"""Long runs of independent tasks: in parallel, on a cluster, and resumable from a folder."""

from .manifest import Identity, versions
from .runner import Run, run_tasks
from .store import read_run
from .task import REFUSAL, Record, Task

__all__ = ["REFUSAL", "Identity", "Record", "Run", "Task", "read_run", "run_tasks", "versions"]
