"""Long runs of independent tasks: in parallel, on a cluster, and resumable from a folder."""

from .manifest import Identity, versions
from .runner import run_tasks
from .store import Store, read_run
from .task import Record, Task

__all__ = ["Identity", "Record", "Store", "Task", "read_run", "run_tasks", "versions"]
