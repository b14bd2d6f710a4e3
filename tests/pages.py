"""Follow a page of the manual as its reader would, in an empty folder.

The tests compare what is printed with what the page shows. Run as a script (`make tutorials`),
this file instead writes the real output and pictures into the pages that are named.

A page's Python blocks all run, in order, and share their variables. Any other step has a marker
before it, which is a comment that readers do not see:

``<!-- run -->``
    Runs the `repair-gym` commands of an ``sh`` block. They must succeed without a warning.
``<!-- sheet file=shop.xlsx name=trades -->``
    Types a table into that sheet of a workbook, from the first row below the headings.
``<!-- output -->``
    A ``text`` block shows what the last code or commands printed. With ``parts="A|B"`` it shows
    only the paragraphs that begin with A or B. With ``within=0.02`` each decimal number may be off
    by that much, which is for results that depend on the processor or on a library's version.
``<!-- picture file=board.html -->``
    An image shows a file that an earlier step wrote. Chromium takes the picture of a web page.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path

import openpyxl

MARKER_OR_PYTHON = re.compile(r"^<!-- (run|sheet|output|picture)\b(.*) -->\n+|^(?=```python)", re.M)
# What each kind of step looks like. The group is the step's body.
BLOCKS = {
    "python": re.compile(r"```python\n(.*?)```", re.DOTALL),
    "run": re.compile(r"```sh\n(.*?)```", re.DOTALL),
    "sheet": re.compile(r"((?:\|.*\n)+)"),
    "output": re.compile(r"```text\n(.*?)```", re.DOTALL),
    "picture": re.compile(r"!\[[^\]]*\]\((.*?)\)"),
}
DECIMAL = re.compile(r"([-+]?\d+\.\d+)")


@dataclass
class Step:
    kind: str
    options: dict[str, str]
    body: str
    span: tuple[int, int]  # Where the body is in the page's text.


@dataclass
class Reader:
    """What a reader has after following a page."""

    variables: dict = field(default_factory=lambda: {"__name__": "page"})
    outputs: list[tuple[Step, str]] = field(default_factory=list)  # With what was really printed.
    pictures: list[Step] = field(default_factory=list)


def steps_of(text):
    steps = []
    for marker in MARKER_OR_PYTHON.finditer(text):
        kind = marker[1] or "python"
        block = BLOCKS[kind].match(text, marker.end())
        if not block:
            raise ValueError(f"{marker[0].strip()} must be followed by {BLOCKS[kind].pattern}")
        options = dict(option.split("=", 1) for option in shlex.split(marker[2] or ""))
        steps.append(Step(kind, options, block[1], block.span(1)))
    return steps


def follow(text, folder):
    reader, printed = Reader(), ""
    with contextlib.chdir(folder):
        for step in steps_of(text):
            if step.kind == "python":
                with contextlib.redirect_stdout(io.StringIO()) as stream:
                    exec(compile(step.body, "page", "exec"), reader.variables)
                printed = stream.getvalue()
            elif step.kind == "run":
                printed = "".join(map(run_command, step.body.splitlines()))
            elif step.kind == "sheet":
                type_table(step.body, step.options["file"], step.options["name"])
            elif step.kind == "output":
                reader.outputs.append((step, excerpt(printed, step.options.get("parts"))))
            else:
                assert Path(step.options["file"]).exists(), f"No step wrote {step.options['file']}."
                reader.pictures.append(step)
    return reader


def run_command(line):
    program, *arguments = shlex.split(line, comments=True)
    assert program == "repair-gym", line
    result = subprocess.run(
        [sys.executable, "-m", "repair_gym", *arguments],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        check=False,
    )
    assert result.returncode == 0, result.stderr
    assert not re.search("^Warning:", result.stderr, re.MULTILINE), result.stderr
    return result.stdout


def type_table(table, file, name):
    """Type each column below its heading, and add any heading that the sheet lacks."""
    labels, _, *rows = (
        [cell.strip(" *") for cell in line.split("|")[1:-1]] for line in table.splitlines()
    )
    book = openpyxl.load_workbook(file)
    sheet = book[name]
    headings = [cell.value for cell in sheet[1]]
    for index, label in enumerate(labels):
        if label not in headings:
            headings.append(label)
            sheet.cell(1, len(headings), label)
        for number, row in enumerate(rows, start=2):
            sheet.cell(number, headings.index(label) + 1).value = cell_value(row[index])
    book.save(file)


def cell_value(typed):
    """Return what a spreadsheet makes of typed text: a number, a date, a time, or the text."""
    for convert in (int, float, date.fromisoformat, datetime.fromisoformat, time.fromisoformat):
        with contextlib.suppress(ValueError):
            return convert(typed)
    return typed or None


def excerpt(printed, parts):
    if parts is None:
        return printed
    paragraphs = printed.strip().split("\n\n")
    beginnings = tuple(parts.split("|"))
    return "\n\n".join(part for part in paragraphs if part.startswith(beginnings)) + "\n"


def agrees(step, printed):
    """Tell whether an output step shows what was printed."""
    if "within" not in step.options:
        return step.body == printed
    # Splitting at the decimals leaves the other text at the even places, and them at the odd ones.
    shown, real = DECIMAL.split(step.body), DECIMAL.split(printed)
    if [text.split() for text in shown[::2]] != [text.split() for text in real[::2]]:
        return False
    gaps = [abs(float(a) - float(b)) for a, b in zip(shown[1::2], real[1::2], strict=True)]
    return all(gap <= float(step.options["within"]) for gap in gaps)


def rewrite(page):
    """Put the output and the pictures of a real run in a page."""
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        reader = follow(text, folder)
        for step in reader.pictures:
            source, target = Path(folder, step.options["file"]), page.parent / step.body
            if source.suffix == ".html":
                take_screenshot(source, target, step.options["size"])
            else:
                shutil.copyfile(source, target)
    for step, printed in reversed(reader.outputs):  # From the end, so that the spans stay right.
        start, end = step.span
        text = text[:start] + printed + text[end:]
    page.write_text(text, encoding="utf-8")


def take_screenshot(web_page, target, size):
    command = [
        os.environ.get("CHROMIUM", "chromium"),
        "--headless",
        "--hide-scrollbars",
        f"--user-data-dir={web_page.parent / 'browser'}",
        f"--window-size={size}",
        f"--screenshot={target}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium does not start as root with its sandbox.
    subprocess.run([*command, web_page.as_uri()], check=True, capture_output=True)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        rewrite(Path(name).resolve())
