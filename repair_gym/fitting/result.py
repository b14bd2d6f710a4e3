"""What `fit` returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..folders import check_not_input
from ..model import Scenario
from ..scenarios import save_scenario
from ..scenarios.editing import save_edited
from ..scenarios.saving import tables_in
from .entries import Log
from .printout import printout


@dataclass(frozen=True, repr=False)
class Fit:
    """A fitted scenario, and what it rests on. Printing it gives the report.

    Attributes
    ----------
    scenario
        The scenario with its new rates, checks and trades.
    log
        The columns that were read, the period, and the numbers of rows and failures.
    types, aircraft
        For each one that was fitted, its failures, its flights, and its failures in 100 flights.
    trades
        For each trade, the keys that were ``estimated``, and the ``counts`` of repairs behind them.
    check
        The hold-out check: the failures foreseen and seen in the log's last quarter. It is None if
        the log is too short.
    remarks
        What to know before relying on the figures.

    Examples
    --------
    >>> from pathlib import Path
    >>> import repair_gym
    >>> rows = [f"F-101,2027-01-{day:02}" for day in range(1, 32)]
    >>> _ = Path("log.csv").write_text("\\n".join(["aircraft,opened", *rows]))
    >>> fitted = repair_gym.fitting.fit("log.csv", "flight-line", until="2027-01-28")
    >>> fitted.skipped
    {'outside the period that was asked for': [30, 31, 32]}
    >>> fitted.save("fitted.yaml")
    >>> repair_gym.load_scenario("fitted.yaml").aircraft == fitted.scenario.aircraft
    True
    """

    scenario: Scenario
    log: dict[str, Any]
    types: list[dict[str, Any]]
    aircraft: list[dict[str, Any]]
    trades: list[dict[str, Any]]
    check: dict[str, Any] | None
    remarks: list[str]
    _original: Scenario = field(compare=False)
    _source: Path | None = field(compare=False)
    _log: Log = field(compare=False)

    @property
    def skipped(self) -> dict[str, list[int]]:
        """The numbers of the rows that were not used, by reason, as a spreadsheet counts them."""
        return {reason: sorted(rows) for reason, rows in self._log.skipped.reasons.items()}

    @property
    def ignored(self) -> dict[str, list[int]]:
        """The rows that count as failures but have a value that was not used, by reason."""
        return {reason: sorted(rows) for reason, rows in self._log.ignored.reasons.items()}

    def save(self, path: str | Path, *, overwrite: bool = False) -> None:
        """Write the fitted scenario. In its file's own format, all else in that file is kept.

        Parameters
        ----------
        path
            A file or a folder, as for `save_scenario`.
        overwrite
            Replace what is there.

        Raises
        ------
        InputError
            If the path exists or cannot be written, the log would be replaced, or the scenario's
            own file would lose anything.
        """
        log = self._log.table.path
        source = self._source
        keep = {log: "the log"}
        # A log that is a sheet of the scenario's own workbook is kept in each copy of that.
        is_inside = source and source.exists() and log.exists() and log.samefile(source)
        replaced = tables_in(Path(path))
        if not is_inside:
            replaced.append(Path(path))
        check_not_input(replaced, keep)
        if source:
            save_edited(self.scenario, source, path, overwrite=overwrite, keep=keep)
        else:
            save_scenario(self.scenario, path, overwrite=overwrite)

    def to_dict(self) -> dict[str, Any]:
        """Return all but the scenario as plain values, as ``fit --json`` prints them.

        Returns
        -------
        dict
            The attributes, with `skipped`, `ignored` and the scenario's ``checks``.
        """
        names = ("log", "skipped", "ignored", "types", "aircraft", "trades", "check", "remarks")
        checks = self.scenario.checks.model_dump()
        return {name: getattr(self, name) for name in names} | {"checks": checks}

    def __str__(self) -> str:
        return printout(self.to_dict(), self._log, self._original)

    def __repr__(self) -> str:
        return f"<Fit of {self.scenario.name!r} to {self.log['failures']:,} failures>"
