"""``repair-gym list``."""

from pathlib import Path

from .options import Json
from .output import print_json


def list_all(json: Json = False) -> None:
    """List the built-in agents, suites, example shops, experiments and training configs."""
    from ..registry import AGENTS
    from ..shipped import shipped_files
    from ..suites import SUITES
    from ..terminal import format_table

    sections = {
        "agents": {name: entry.description for name, entry in AGENTS.items()},
        "suites": {
            name: f"{suite.description}: {suite.instances[0]} to {suite.instances[-1]}"
            for name, suite in SUITES.items()
        },
    }
    for kind in ("shops", "experiments", "training"):
        sections[kind] = {name: _first_comment(path) for name, path in shipped_files(kind).items()}
    if json:
        print_json(sections)
    else:
        tables = (
            format_table([kind, "what"], [*rows.items()], 2) for kind, rows in sections.items()
        )
        print("\n\n".join(tables))


def _first_comment(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ").rstrip(".")
