"""Scenario files."""

from pathlib import Path

from .documents import read_document
from .input_limits import MAX_ROWS
from .scenario import Scenario


def read_scenario(path: str | Path) -> Scenario:
    path = Path(path)
    return read_document(
        path, Scenario, defaults={"name": path.stem}, as_text=True, longest=MAX_ROWS
    )


def save_scenario(scenario: Scenario, path: str | Path, *, overwrite: bool = False) -> None:
    Path(path).write_text(scenario.model_dump_json(), encoding="utf-8")
