"""``repair-gym init``."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Force
from .output import note

_FILE = "A .yaml, .json or .xlsx file, or a name with no extension for a folder of CSV files."


def init(
    file: Annotated[str, typer.Argument(metavar="FILE", help=_FILE)], force: Force = False
) -> None:
    """Write an example scenario, to fill in with your own shop."""
    from ..scenarios import save_scenario
    from ..scenarios.files import default_name, read_scenario
    from ..scenarios.saving import YAML_SUFFIXES, format_of, write_files
    from ..shipped import shipped_files

    example, path, suffix = shipped_files("shops")["squadron"], Path(file), format_of(file)
    if suffix in YAML_SUFFIXES:  # The example itself, for its comments.
        write_files({path: example.read_bytes()}, overwrite=force)
    else:
        name = default_name(path, is_folder=not suffix)
        scenario = read_scenario(example).model_copy(update={"name": name})
        save_scenario(scenario, file, overwrite=force)
    argument = f'"{file}"' if " " in file else file
    note(f"Wrote an invented example squadron to {file}. Its times are hours from now.")
    note(f"Edit it, then run: repair-gym plan {argument}")
