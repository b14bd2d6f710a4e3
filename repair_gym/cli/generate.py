"""``repair-gym generate``."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Force
from .output import note


def generate(
    suite: Annotated[str, typer.Argument(metavar="SUITE", help="A name from `repair-gym list`.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    force: Force = False,
) -> None:
    """Write a suite's scenarios as JSON files."""
    from ..errors import check_choice
    from ..folders import check_new_file
    from ..scenarios.content import content_of
    from ..scenarios.saving import document_bytes, write_files
    from ..suites import SUITES, load_scenarios

    check_choice("suite", suite, SUITES)
    files = {out / f"{scenario.name}.json": scenario for scenario in load_scenarios(suite)}
    for path in files:
        check_new_file(path, force)
    contents = {path: document_bytes(content_of(shop), path) for path, shop in files.items()}
    write_files(contents, overwrite=True)
    note(f"Wrote {len(files)} scenarios to {out}.")
