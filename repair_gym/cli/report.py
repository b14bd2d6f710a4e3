"""``repair-gym report``."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Force, Json
from .output import note, print_json


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What `evaluate --out` wrote.")],
    figures: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write the figures here, as PDF and PNG."),
    ] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Rebuild a run's report and summary, even if the run is unfinished."""
    from ..evaluation.report import figure_files
    from ..evaluation.results import REPORT_FILE, Results, report_files
    from ..folders import replace_files

    results = Results.load(folder)
    pictures = {} if figures is None else figure_files(results, figures, overwrite=force)
    replace_files(pictures | report_files(results, folder))
    if pictures:
        note(f"Wrote {len(pictures)} files to {figures}.")
    if json:
        print_json(results.summary.to_dict("records"))
    else:
        print(results)
    note(f"Report: {folder / REPORT_FILE}")
