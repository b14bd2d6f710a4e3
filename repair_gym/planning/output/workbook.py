"""A plan as an .xlsx workbook."""

from functools import partial
from typing import Any

from openpyxl.styles import Border, Side

from ...model import Scenario
from ...model.parsing.dates import WEEK
from ...presentation.sheets import add_note, new_workbook, workbook_bytes
from ...presentation.table import Cell, Row, Table, time_cell
from ..contents import PlanContents
from .printout import headline
from .shift_board import ShiftWork, left_out, shift_board
from .summaries import leading_tables, orders_table, readings_tables, summary_tables, why_tables

_RULE = Border(top=Side("thin", color="69717A"))


def plan_workbook(plan: PlanContents) -> bytes:
    """Return a sheet for the shifts, the orders and each other table, and one of notes."""
    board = shift_board(plan.scenario, plan.schedule)
    cut = left_out(plan.scenario, board)
    others = [*leading_tables(plan), *why_tables(plan), *summary_tables(plan)]
    others += readings_tables(plan)
    notes = [headline(plan), *plan.warnings, *cut]
    notes += [f"Calendar of {trade}: {hours}." for trade, hours in plan.calendar.items()]
    notes += [f"{table.name}: {note}" for table in others for note in table.notes]
    others.append(Table("Notes", [], [], notes=notes, name="Notes"))
    sheets = [table if table.rows else _notes_table(table) for table in others]
    book = new_workbook([_shifts_table(plan, board), orders_table(plan), *sheets])
    _rule_off_shifts(book["Shifts"])
    for line in cut:
        add_note(book["Shifts"], line)
    return workbook_bytes(book)


def _notes_table(table: Table) -> Table:
    return table._replace(header=["note"], rows=[[note] for note in table.notes])


def _shifts_table(plan: PlanContents, board: list[ShiftWork]) -> Table:
    at = partial(_within_shift, plan.scenario)
    header = ["shift from", "shift to", "trade", "on duty", "from", "to", "id", "aircraft"]
    header += ["description", "crew", "waits for", "progress"]
    rows: list[Row] = [
        [
            *(time_cell(plan.scenario, shift.start), at(shift, shift.end), shift.trade, shift.crew),
            *(at(shift, start), at(shift, end), order["id"] or "", order["aircraft"]),
            *(order["description"] or "", order["crew"], waits_for, progress),
        ]
        for shift in board
        for start, end, order, waits_for, progress in shift.lines
    ]
    return Table("Work by shift and trade", header, rows, len(header), name="Shifts")


def _within_shift(scenario: Scenario, shift: ShiftWork, time: int) -> Cell:
    """Show only the weekday of a time that is within a week of its shift's start."""
    cell = time_cell(scenario, time)
    if scenario.now is None or time - shift.start >= WEEK:
        return cell
    return cell._replace(text=f"{scenario.at(time):%a %H:%M}", number_format="ddd hh:mm")


def _rule_off_shifts(sheet: Any) -> None:
    previous = None
    for row in sheet.iter_rows(min_row=2):
        shift = [cell.value for cell in row[:3]]
        for cell in row if shift != previous else ():
            cell.border = _RULE
        previous = shift
