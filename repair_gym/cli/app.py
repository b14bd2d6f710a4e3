"""The commands, and how errors and warnings reach the user."""

import io
import os
import sys
import warnings
from contextlib import suppress
from typing import Annotated, Any, NoReturn

import typer

from .. import __version__
from ..errors import InputError, MissingExtraError, RunError
from ..folders import is_out_of_space
from ..terminal import PLAIN_SUBSTITUTES
from .benchmark import benchmark
from .compile import compile_all
from .evaluate import evaluate
from .fit import fit
from .generate import generate
from .init import init
from .listing import list_all
from .output import note
from .plan import plan
from .replay import replay
from .report import report
from .solve import solve
from .train import train

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (evaluate, benchmark, train, solve, generate, init, fit, plan, replay, report):
    app.command()(command)
app.command("compile")(compile_all)
app.command("list")(list_all)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"repair-gym {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """A repair shop that keeps a fleet flying: compare agents, solve, train and plan."""


def main() -> None:
    """Run a command. Bad input exits with 2, a failed run with 1, and Ctrl-C with 130."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name must not fail in a narrow code page.
            stream.reconfigure(errors=PLAIN_SUBSTITUTES)
    warnings.showwarning = _show_warning
    try:
        try:
            app(prog_name="repair-gym")
        finally:
            _flush_results()
    except (InputError, MissingExtraError) as error:
        _fail(error, 2)
    except RunError as error:
        _fail(error, 1)
    except OSError as error:
        if error.strerror is None:
            raise
        prefix = "" if error.filename is None else f"{os.fsdecode(error.filename)}: "
        _fail(InputError(f"{prefix}{error.strerror}."), 2)


def _flush_results() -> None:
    """Write what is still buffered, so that a full disk is reported like any other error."""
    if sys.stdout is None:  # The command was started without one.
        return
    try:
        sys.stdout.flush()
    except OSError as error:
        with suppress(OSError):
            sys.stdout.close()  # Or Python would try again as it exits.
        if isinstance(error, BrokenPipeError):  # A reader such as `head` has seen enough.
            sys.exit(1)
        raise InputError(f"Standard output cannot be written: {error.strerror}.") from None


def _fail(error: Exception, code: int) -> NoReturn:
    note("\n".join([f"Error: {error}", *getattr(error, "__notes__", ())]))
    if error.__context__ is not None and is_out_of_space(error.__context__):
        # openpyxl's unfinished writers fail again as they are collected, each with a traceback.
        sys.unraisablehook = lambda failure: None
    sys.exit(code)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    note(f"Warning: {message}")
