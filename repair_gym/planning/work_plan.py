"""What `plan` returns."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..folders import check_new_file, replace_file, writing
from .contents import PlanContents
from .output.printout import plan_data, plan_text
from .output.summaries import orders_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Plan(PlanContents):
    """Work orders and a forecast. Printing it shows the tables.

    Times are whole numbers from now. In a dated scenario they are minutes, and ``scenario.at``
    gives their dates.

    Attributes
    ----------
    scenario, agent
        The shop, and the agent's name.
    schedule
        What is done if nothing more fails and all estimates hold. Each repair has its
        ``aircraft``, ``trade``, ``id``, ``description``, ``duration`` and ``crew``, and whether it
        has ``started``. Its times are ``arrived``, ``not_before``, ``start``, ``end`` and
        ``pieces``, the [from, to] in which it is worked on. ``waits_for`` says in words why it does
        not start now, and ``waits`` lists each wait's ``start``, ``end``, ``reason`` and ``cause``.
        ``why`` explains the orders that start in the next shift. ``arrives``, ``due``, ``pin``,
        ``visit``, ``after`` and ``uses`` are as in the scenario. ``row`` is its index in the
        scenario's repairs. ``began`` is the start, or below 0 for work under way. When crew is
        short, what began last pauses first.
    forecast
        Each wave's ``start`` and ``end``, the number ``wanted``, the mean ``coverage``, a range
        from ``low`` to ``high`` that holds at least 8 futures of 10, and the mean ``shortfall`` by
        type. In those futures, aircraft do fail and repairs do overrun.
    what_if
        If asked for, changes to each ``trade``, which has this ``capacity`` now. The ``change`` is
        ``"crew"``, ``"longer shift"`` or ``"weekend shift"``, with a ``description`` and the
        working time that it adds, in ``people``. Its ``gain`` in mean coverage has a paired 95%
        interval from ``low`` to ``high``, and is worth so many ``flights``. The highest
        ``gain_per_person`` comes first. A ``"bay"``, a piece of ``"equipment"`` and a repair that
        is ``"set aside"`` add no people, and count as one there. For the first two, ``trade`` is
        ``"bays"`` or the equipment's name.
    simulations, tolerance
        The number of futures, and the error in a wave's mean that they allow.
    aircraft
        Each stay in the shop: the ``aircraft``, its number of ``repairs``, when it has ``arrived``
        and when it is ``ready`` by the schedule. At least 8 futures of 10 lie from ``earliest`` to
        ``latest``. It is ready for the next ``take_off`` with this ``chance``, or both are None.
    failures
        The failures to expect for each 100 flights, ``now`` and ``at_end``. It is None if no
        flight lands before the forecast's last take-off.
    warnings
        What `plan` warned of, also while it read the scenario.
    calendar
        Each trade's hours, in words.
    readings
        Each date, pin and long duration that had to be interpreted: its ``table`` and ``key``, how
        it is ``written``, its ``meaning`` in words, and the names of the ``rows`` that have it.
    resources
        The bays and each kind of equipment: its ``kind``, ``name``, ``count``, the ``peak`` in use,
        and its ``holds``, each with an ``aircraft``, ``id``, ``count``, ``start`` and ``end``.
    changes, threshold
        With a previous plan, each order that differs: its ``id``, ``aircraft`` and ``trade``, its
        ``previous_start``, ``previous_end``, ``start`` and ``end``, and the ``cause``. The
        ``change`` is ``"new"``, ``"gone"``, ``"starts earlier"``, ``"starts later"``,
        ``"ends earlier"`` or ``"ends later"``. One that no rule forces gains more flights than the
        threshold.
    pins
        Each pinned order's ``id``, ``aircraft``, ``trade``, ``pin`` and ``start``, whether it is
        ``kept`` or else its ``obstacle``, and its ``cost`` in flights, from ``low`` to ``high``.
    comparison
        The ``flights`` that the plan fills beyond those of each simple ``agent`` in the same
        futures, from ``low`` to ``high``.
    limit, forecast_method
        In words, where the missing flights go, and who decides in the futures.

    Examples
    --------
    >>> from repair_gym.planning import plan
    >>> result = plan("toy", "fifo", waves=1, tolerance=0.1, progress=False)
    >>> sorted(order["aircraft"] for order in result.schedule)
    ['F1', 'T1', 'T2']
    >>> result.draw().savefig("orders.png")
    """

    def draw(self) -> "Figure":
        """Return the Gantt chart, with the forecast for the waves that it spans."""
        from ..figures import draw_schedule

        title = f"{self.scenario.name}: work orders from {self.agent}"
        coverage = [wave["coverage"] for wave in self.forecast]
        return draw_schedule(self.scenario, self.schedule, title, coverage=coverage)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the shift board, the work orders, the JSON or the chart, by the name's ending.

        Parameters
        ----------
        path
            The shift board has the work by shift and trade, with the aircraft and the waves. Its
            name ends in ``.html``, for one page that prints well, or in ``.xlsx``. The orders alone
            are written as ``.csv``, and the chart as ``.png``, ``.pdf`` or ``.svg``. A ``.json``
            file holds the whole plan, and can be the `previous` of a later one.
        overwrite
            Replace the file if it exists.

        Raises
        ------
        InputError
            If the name has another ending, or the file exists or cannot be written.

        Examples
        --------
        >>> from repair_gym.planning import plan
        >>> plan("flight-line", "fifo", waves=2, tolerance=0.2, progress=False).save("board.xlsx")
        """
        path = Path(path)
        kind = output_kind(path)
        check_new_file(path, overwrite)
        replace_file(path, render_plan(self, path, kind))

    def __repr__(self) -> str:
        return plan_text(self)


def render_plan(plan: Plan, path: Path, kind: str) -> str | bytes:
    """Return the content of one of a plan's files, in a format that `output_kind` gave."""
    if kind == "csv":
        return orders_table(plan).csv()
    if kind == "json":
        return json.dumps(plan_data(plan), allow_nan=False)
    if kind == "xlsx":
        from .output.workbook import plan_workbook

        with writing(path):  # openpyxl puts each sheet in a temporary file.
            return plan_workbook(plan)
    if kind in ("html", "htm"):
        from .output.page import plan_page

        return plan_page(plan, plan.draw())
    from ..figures.style import figure_bytes

    return figure_bytes(plan.draw(), kind)


def output_kind(path: Path) -> str:
    """Return the format that a file's name asks for, and refuse one that a plan does not have."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("html", "htm", "xlsx", "csv", "json", "png", "pdf", "svg"):
        raise InputError(
            f"{path}: the name must end in .html or .xlsx for a shift board, in .csv for the work "
            "orders, in .json for a plan to start from, or in .png, .pdf or .svg for the chart."
        )
    return kind
