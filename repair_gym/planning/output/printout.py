"""A plan as text: tables for the terminal, CSV and JSON."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

from ...model import Trade
from ...model.times import format_time, with_dates
from ...presentation.table import Table
from ...simulator.history.duty import Duty
from ...terminal import printable
from ..contents import PlanContents
from ..schedule.previous_plan import FORMAT, Setting
from ..schedule.work_orders import PlannedOrder
from ..wording import counted
from .summaries import leading_tables, readings_tables, spans_text, summary_tables, why_tables

_MANY_ORDERS, _FIRST_ORDERS = 200, 8  # With more than many, each trade shows only its first.
_FIRST_ROWS = 20  # And so do the tables that grow with the orders.
_MOST_PIECES, _LONGEST_DESCRIPTION = 3, 40


def plan_text(plan: PlanContents) -> str:
    """Return any readings, changes and pins, the orders and their reasons, and the summaries."""
    duty = Duty(plan.scenario)
    trades = [_trade_text(plan, trade, duty) for trade in plan.scenario.trades]
    is_long = len(plan.schedule) > _MANY_ORDERS
    first = [_table_text(table, is_long=True) for table in readings_tables(plan)]
    first += [_table_text(table, is_long) for table in leading_tables(plan)]
    last = [_table_text(table, is_long) for table in why_tables(plan) + summary_tables(plan)]
    return "\n\n".join([printable(headline(plan)), *first, *trades, *last])


def headline(plan: PlanContents) -> str:
    """Return what the orders are."""
    scenario = plan.scenario
    now = f", as of {format_time(scenario, 0)} ({scenario.now.year})" if scenario.now else ""
    holds = " and estimates hold" * any(trade.duration_spread for trade in scenario.trades)
    return f"Work orders for {scenario.name} from {plan.agent}{now}, if nothing more fails{holds}"


def plan_data(plan: PlanContents) -> dict[str, Any]:
    """Return a plan for JSON, which a later plan can start from."""
    shop = plan.scenario

    def dated(rows: list[Any], inner: str = "") -> list[dict[str, Any]]:
        return [
            with_dates(shop, row | ({inner: dated(row[inner])} if inner else {})) for row in rows
        ]

    return {
        "format": FORMAT,
        **vars(plan),
        "scenario": shop.name,
        "now": shop.now.isoformat() if shop.now else None,
        "schedule": dated(plan.schedule, "waits"),
        "forecast": dated(plan.forecast),
        "aircraft": dated(plan.aircraft),
        "resources": dated(plan.resources, "holds"),
        "changes": None if plan.changes is None else dated(plan.changes),
        "pins": dated(plan.pins),
        "setting": Setting.of(shop).model_dump(mode="json"),
    }


def _table_text(table: Table, is_long: bool) -> str:
    """Leave out the columns that are empty, and in a long plan the later rows."""
    more = len(table.rows) - _FIRST_ROWS
    if is_long and more > 0 and table.name not in ("Aircraft", "Waves"):
        note = f"And {more:,} more. --out and --json give them all."
        table = table._replace(rows=table.rows[:_FIRST_ROWS], notes=[note, *table.notes])
    if not table.rows:
        return "\n".join(map(printable, [table.title, *table.notes]))
    columns = list(zip(table.header, *table.rows, strict=True))
    is_filled = [any(cell != "" for cell in column[1:]) for column in columns]
    header, *rows = zip(*compress(columns, is_filled), strict=True)
    return table._replace(header=header, rows=rows, left=sum(is_filled[: table.left])).text()


def _trade_text(plan: PlanContents, trade: Trade, duty: Duty) -> str:
    orders = [order for order in plan.schedule if order["trade"] == trade.name]
    lines = [f"{printable(trade.name)} ({trade.capacity} crew)"]
    lines += [f"Calendar: {plan.calendar[trade.name]}."] if plan.calendar else []
    if not orders:
        return "\n".join([f"{lines[0]}: nothing to do", *lines[1:]])
    shown = orders[:_FIRST_ORDERS] if len(plan.schedule) > _MANY_ORDERS else orders
    header = ["id", "aircraft", "status", "start", "end", "crew", "waits for", "description"]
    rows = [row for order in shown for row in _order_rows(plan, order)]
    lines.append(_table_text(Table("", header, rows, len(header)), is_long=False))
    if more := len(orders) - len(shown):
        done = format_time(plan.scenario, max(order["end"] for order in orders))
        lines.append(f"And {more:,} more, until {done}. --out, --csv and --json give them all.")
    spans = duty.spans(trade.name, 0, max(order["end"] for order in shown))
    if off := [(start, end) for start, end, crew in spans if not crew]:
        lines.append(f"Off duty: {spans_text(plan.scenario, off, 2)}")
    return "\n".join(lines)


def _order_rows(plan: PlanContents, order: PlannedOrder) -> Iterator[list[str]]:
    """Yield a row for each piece of an order. The last of many stands for all the rest."""
    pieces, status = order["pieces"], plan.status(order)
    text = " ".join((order["description"] or "").split())
    cut = text if len(text) <= _LONGEST_DESCRIPTION else f"{text[: _LONGEST_DESCRIPTION - 1]}…"
    for index, (start, end) in enumerate(pieces[:_MOST_PIECES]):
        more = len(pieces) - _MOST_PIECES if index == _MOST_PIECES - 1 else 0
        times = [format_time(plan.scenario, t) for t in (start, order["end"] if more else end)]
        if index == 0:
            names = order["id"] or "", order["aircraft"]
            yield [*names, status, *times, str(order["crew"]), order["waits_for"], cut]
        else:
            pauses = counted(more, "more pause") if more else ""
            yield ["", "", "resume", *times, "", pauses, ""]
