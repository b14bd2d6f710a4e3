"""An earlier plan, read from its JSON and set beside today's scenario."""

import os
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, NaiveDatetime, model_validator

from ...errors import InputError
from ...model import Repair, Scenario
from ...model.later_shifts import simulated_shifts
from ...model.limits import MAX_TIME
from ...model.parsing.dates import MINUTE
from ...scenarios.documents import read_document

FORMAT = 1  # Of a plan's JSON. Releases before it wrote the same orders, with no version.
_Time = Annotated[int, Field(ge=0, le=MAX_TIME)]
_TIMES = "start", "end", "began", "arrived", "not_before", "arrives", "due", "pin"


class OldOrder(BaseModel):
    """What is read of an earlier plan's order."""

    aircraft: str
    trade: str
    start: _Time
    end: _Time
    crew: int
    started: bool
    id: str | None = None
    description: str | None = None
    duration: int | None = None
    pieces: list[tuple[_Time, _Time]] = []
    began: Annotated[int, Field(ge=-MAX_TIME, le=MAX_TIME)] | None = None
    arrived: _Time = 0
    not_before: _Time = 0
    arrives: _Time | None = None
    due: _Time | None = None
    visit: str | None = None
    pin: _Time | None = None
    after: list[str] = []
    uses: dict[str, int] = {}
    row: int = 0

    def seen_from(self, time: int) -> "OldOrder":
        """Return the order with times that count from then, and only the pieces that are left."""
        times = {key: at - time for key in _TIMES if (at := getattr(self, key)) is not None}
        pieces = self.pieces or [(self.start, self.end)]
        left = [(max(start - time, 0), end - time) for start, end in pieces if end > time]
        return self.model_copy(update=times | {"pieces": left})

    @property
    def work_left(self) -> int:
        """The working time in its pieces."""
        return sum(end - start for start, end in self.pieces)


class Setting(BaseModel):
    """All that a plan rests on besides its repairs, by which a later plan tells what is news."""

    shop: str
    waves: list[tuple[int, int, dict[str, int]]]
    shifts: list[tuple[str, int, int, int, int, int]]  # With its crew, absent and every.

    @classmethod
    def of(cls, scenario: Scenario) -> "Setting":
        """Return the waves and shifts, and a fingerprint of all that has no times."""
        fleet = [vars(plane) | {"lands_at": None} for plane in scenario.aircraft]
        wave = {"start": 0, "end": 1, "needs": {}}
        timeless = {"aircraft": fleet, "waves": [wave], "repairs": [], "shifts": []}
        return cls(
            shop=scenario.model_copy(update=timeless).fingerprint(),
            waves=[(wave.start, wave.end, dict(wave.needs)) for wave in scenario.waves],
            shifts=[
                (s.trade, s.start, s.end, s.crew, s.absent or 0, s.every or 0)
                for s in simulated_shifts(scenario.shifts, scenario.trades)
            ],
        )

    def seen_from(self, time: int) -> tuple[Any, ...]:
        """Return what lies ahead at a time, with times that count from then."""
        waves = [(start - time, end - time, needs) for start, end, needs in self.waves]
        shifts = [
            (trade, (start - time) % every, end - start, *crew, every)
            if every
            else (trade, max(start - time, 0), end - time, *crew, every)
            for trade, start, end, *crew, every in self.shifts
            if every or end > time
        ]
        return self.shop, [wave for wave in waves if wave[0] >= 0], sorted(shifts)


class SavedPlan(BaseModel):
    """What is read of a plan's JSON."""

    format: Literal[1] = 1
    agent: str
    schedule: list[OldOrder]
    now: NaiveDatetime | None = None
    threshold: float | None = None
    setting: Setting | None = None

    @model_validator(mode="before")
    @classmethod
    def _is_a_plan(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or not {"schedule", "forecast"} <= given.keys():
            raise ValueError("Is not a plan. Give a file that `plan --out plan.json` wrote.")
        return given


@dataclass(frozen=True)
class Previous:
    """An earlier plan, beside today's repairs. Its orders' times count from today's `now`.

    Attributes
    ----------
    elapsed
        The time from its `now` to today's. Without dates it is 0.
    shop, rows
        Today's scenario with its repairs in their earlier turns, and each one's index in the file.
    orders
        The earlier order for each of that shop's repairs, or None for a new one.
    gone
        The earlier orders that today's scenario no longer has.
    """

    saved: SavedPlan
    elapsed: int
    shop: Scenario
    rows: list[int]
    orders: list[OldOrder | None]
    gone: list[OldOrder]


def read_previous(source: str | os.PathLike[str] | Mapping[str, Any], today: Scenario) -> Previous:
    """Read a plan's JSON file or its content, and find each of today's repairs in it."""
    if isinstance(source, Mapping):
        name, saved = "previous", SavedPlan.model_validate(source)
    elif (name := os.fspath(source)).lower().endswith(".json"):
        saved = _read(Path(source))
    else:
        raise InputError(f"{name}: a previous plan is the .json file that --out plan.json wrote.")
    if (saved.now is None) != (today.now is None):
        raise InputError(f"{name}: only one of this plan and {today.name} has dates.")
    elapsed = (today.now - saved.now) // MINUTE if today.now and saved.now else 0
    if elapsed < 0:
        raise InputError(
            f"{name}: is from {saved.now:%Y-%m-%d %H:%M}, which is after the scenario's now, "
            f"{today.now:%Y-%m-%d %H:%M}. Give --now, or an earlier plan."
        )
    found, gone = _match(today.repairs, [order.seen_from(elapsed) for order in saved.schedule])
    rows = _earlier_turns(today, found)
    if rows != sorted(rows):
        today = today.model_copy(update={"repairs": [today.repairs[row] for row in rows]})
    return Previous(saved, elapsed, today, rows, [found[row] for row in rows], gone)


def _read(path: Path) -> SavedPlan:
    """A large plan passes the limits of the usual reader, which only has to name any mistakes."""
    with suppress(OSError, ValueError):
        return SavedPlan.model_validate_json(path.read_bytes())
    return read_document(path, SavedPlan)


def _match(
    repairs: tuple[Repair, ...], old: list[OldOrder]
) -> tuple[list[OldOrder | None], list[OldOrder]]:
    """Pair by aircraft, trade and ID. Among namesakes, those that look most alike go first."""
    found: list[OldOrder | None] = [None] * len(repairs)
    left = dict(enumerate(sorted(old, key=lambda order: (order.end <= 0, order.start))))
    match_keys: list[Callable[[Repair | OldOrder, int], Any]] = [
        lambda job, work: (job.description, job.crew, work),
        lambda job, _: (job.description, job.crew),
        lambda job, _: job.id or job.description,
    ]
    for match_key in match_keys:
        waiting: dict[object, deque[int]] = defaultdict(deque)
        for index, order in left.items():
            key = order.aircraft, order.trade, order.id, match_key(order, order.work_left)
            waiting[key].append(index)
        for index, repair in enumerate(repairs):
            key = repair.aircraft, repair.trade, repair.id, match_key(repair, repair.duration)
            if found[index] is None and waiting[key]:
                found[index] = left.pop(waiting[key].popleft())
    return found, list(left.values())


def _earlier_turns(today: Scenario, found: list[OldOrder | None]) -> list[int]:
    """Return the file's rows in an order that gives each backlog the turns that it had.

    A date in the past means now, so it no longer puts its order behind others, and the order of
    the rows decides. Rows that the user has put in a new order stay in that.
    """
    in_turn = {trade.name for trade in today.trades if today.now and not trade.parallel}
    backlogs: dict[tuple[str, str], dict[int, OldOrder]] = defaultdict(dict)
    for row, old in enumerate(found):
        if old and old.trade in in_turn:
            backlogs[old.aircraft, old.trade][row] = old
    moves: dict[int, int] = {}
    for own in backlogs.values():
        if all(above.row <= below.row for above, below in pairwise(own.values())):
            moves |= zip(own, sorted(own, key=lambda row: own[row].start), strict=True)
    return [moves.get(row, row) for row in range(len(found))]
