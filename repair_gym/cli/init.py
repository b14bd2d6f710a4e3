"""``repair-gym init``."""

from typing import Annotated

import typer

from ..errors import InputError, check_choice
from .options import Force
from .output import note

_FILE = "A .yaml, .json or .xlsx file, or a name with no extension for a folder of CSV files."
_EMPTY = "Write a workbook or CSV folder that has the headings and no example."
_EXAMPLE = "The example shop to start from (see `list`)."
_DEFAULT_EXAMPLE = "hangar"


def init(
    file: Annotated[str, typer.Argument(metavar="FILE", help=_FILE)],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help=_EXAMPLE, show_default=_DEFAULT_EXAMPLE)
    ] = None,
    force: Force = False,
    empty: Annotated[bool, typer.Option("--empty", help=_EMPTY)] = False,
) -> None:
    """Write an example scenario, to fill in with your own shop."""
    from ..scenarios.files import read_scenario
    from ..scenarios.saving import save_empty_tables, save_example
    from ..shipped import shipped_files

    if empty:
        if example is not None:
            raise InputError("--empty writes no example. Give either --empty or --example.")
        save_empty_tables(file, overwrite=force)
        note(f"Wrote empty tables to {file}.")
    else:
        example = _DEFAULT_EXAMPLE if example is None else example
        examples = shipped_files("shops")
        check_choice("example", example, examples)
        save_example(examples[example], file, overwrite=force)
        now = read_scenario(examples[example]).now
        times = f"It starts on {now:%A %Y-%m-%d at %H:%M}" if now else "Its times count from 0"
        note(f"Wrote an invented example to {file}. {times}.")
    argument = f'"{file}"' if " " in file else file
    note(f"Edit it, then run: repair-gym plan {argument}")
