"""What `evaluate` returns, and its way to and from a folder."""

from pathlib import Path
from typing import Self

import pandas as pd
from pydantic import ValidationError

from ..errors import InputError
from ..folders import Files, replace_files
from ..runs import read_run
from ..scenarios.csv_text import csv_safe
from .printout import summary_text
from .request import Request
from .scores import Scores

EPISODES_FILE = "episodes.jsonl"
SUMMARY_FILE = "summary.csv"
REPORT_FILE = "report.html"
_FIELDS = {"seed", "coverage", "ready", "decisions", "decision_seconds", "fallbacks"}


class Results(Scores):
    """What `evaluate` returns. Printing it shows the table.

    Attributes
    ----------
    agents : list of str
        The labels of the table's rows. The first is the reference.
    episodes : pandas.DataFrame
        A row for each episode and agent, with the fields of ``episodes.jsonl`` and its ``score``.
        The members of a group appear one by one. Of an unfinished run, it holds only the episodes
        that every agent has played.
    summary : pandas.DataFrame
        A row for each agent or group, as in ``summary.csv``.

    Examples
    --------
    >>> import repair_gym
    >>> results = repair_gym.evaluate("toy", ["fifo", "random"], episodes=5, progress=False)
    >>> results.summary["agent"].tolist()
    ['fifo', 'random']
    >>> results.paired("score").shape
    (5, 2)
    """

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """Read a folder that `evaluate` wrote, even if its run is unfinished.

        Returns
        -------
        Results
            Those of the folder's last run, with any earlier agent that has all the same episodes.

        Raises
        ------
        InputError
            If the folder holds no evaluation, or is damaged.
        """
        manifest, records = read_run(folder)
        if manifest["file"] != EPISODES_FILE:
            raise InputError(
                f"{folder} holds {manifest['file']}, and not an evaluation's episodes."
            )
        try:
            request = Request.model_validate(manifest["request"])
        except ValidationError as error:
            raise InputError(f"{Path(folder, 'run.json')} is damaged. Restore it.") from error
        played: dict[str, set[tuple[str, int]]] = {}
        for number, record in enumerate(records, 1):
            if missing := _FIELDS - record.keys():
                line = f"{Path(folder, EPISODES_FILE)}, line {number}"
                raise InputError(f"{line} has no {min(missing)}. Remove it, and it is run again.")
            played.setdefault(record["agent"], set()).add((record["scenario"], record["seed"]))
        keys = set(request.episode_keys())
        shown = set(request.agents).union(*request.groups.values())
        request.agents += [
            agent for agent, episodes in played.items() if agent not in shown and episodes >= keys
        ]
        return cls(request, records, manifest["versions"])

    def write(self, folder: str | Path) -> None:
        """Write ``summary.csv`` and ``report.html`` to a folder, both or neither.

        Raises
        ------
        InputError
            If they cannot be written.
        """
        replace_files(report_files(self, Path(folder)))

    def __repr__(self) -> str:
        return summary_text(self)


def report_files(results: Results, folder: Path) -> Files:
    """Return the content of an evaluation's summary and report, by their paths in a folder."""
    from .report import render_report

    return {
        folder / SUMMARY_FILE: render_csv(results.summary),
        folder / REPORT_FILE: render_report(results),
    }


def render_csv(table: pd.DataFrame) -> str:
    """Return a table as CSV in which no text can run as a formula."""
    safe = table.map(lambda cell: csv_safe(cell) if isinstance(cell, str) else cell)
    return safe.to_csv(index=False, lineterminator="\n")
