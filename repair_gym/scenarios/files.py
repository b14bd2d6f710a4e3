"""Scenario files."""

from pathlib import Path

import yaml

from .scenario import Scenario


def read_scenario(path: str | Path) -> Scenario:
    path = Path(path)
    return Scenario(**{"name": path.stem, **yaml.safe_load(path.read_bytes())})


def save_scenario(scenario: Scenario, path: str | Path, *, overwrite: bool = False) -> None:
    Path(path).write_text(scenario.model_dump_json(), encoding="utf-8")
