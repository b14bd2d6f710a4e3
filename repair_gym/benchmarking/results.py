"""What `benchmark` returns, and the files that it writes."""

from pathlib import Path

from ..evaluation.results import REPORT_FILE, SUMMARY_FILE, Results, render_csv
from ..folders import Files, replace_files
from .leaderboard import printout
from .standings import Standings


class BenchmarkResults(Standings):
    """What `benchmark` returns. Printing it shows the tables.

    Attributes
    ----------
    agents : list of str
        The labels of your agents and of ours.
    scores : pandas.DataFrame
        The normalised ``score`` of each agent that played all the chosen suites, with its 95%
        interval in ``score_low`` and ``score_high``.
    summary : pandas.DataFrame
        A row for each agent on each suite and on each mean of suites, as in ``summary.csv``.
    suites : dict
        For each suite, ``paired()`` gives a column of scores for each agent. In version 2, a row's
        ``shop`` is its seed for `draw_shop`, and its ``seed`` is the episode's. In version 1, each
        is a whole `Results`, whose stored episodes have no ``ready`` and no ``counts``.
    version : int
        The benchmark's version.
    is_full : bool
        Whether all suites were chosen. Only then can a score be compared with a published one.
    notes : list of str
        What is missing, and why.

    Examples
    --------
    >>> import repair_gym
    >>> results = repair_gym.benchmark(suites=["shifts", "parts"])
    >>> results.is_full, results.scores.loc["fifo", "suite"]
    (False, 'shifts+parts')
    >>> results.gains("lowest-failure-rate", over="fifo")["gain"].round(3).to_dict()
    {'shifts': 0.067, 'parts': 0.076, 'shifts+parts': 0.072}
    """

    def write(self, folder: str | Path) -> None:
        """Write ``summary.csv``, ``report.html`` and in version 1 each suite's page, to a folder.

        Raises
        ------
        InputError
            If one cannot be written. Then none is.
        """
        replace_files(report_files(self, Path(folder)))

    def __repr__(self) -> str:
        return printout(self)


def report_files(results: BenchmarkResults, folder: Path) -> Files:
    """Return the content of a benchmark's summary and pages, by their paths in a folder."""
    from ..evaluation.report import render_report
    from .page import render_page

    files: Files = {folder / SUMMARY_FILE: render_csv(results.summary)}
    for suite, suite_results in results.suites.items():
        if isinstance(suite_results, Results):
            files[folder / f"{suite}.html"] = render_report(suite_results)
    files[folder / REPORT_FILE] = render_page(results)
    return files
