"""The Gantt chart of a schedule."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..errors import InputError
from ..model import Repair, Scenario
from ..model.times import format_time
from ..simulator.history.records import RepairRecord, scheduled_records
from ..simulator.history.waits import find_waits
from ..suites import ScenarioSource, load_scenario
from .legend import wait_keys
from .marks import label_waves, mark_repairs, name_last_orders
from .rows import count_lines
from .style import MUTED, styled
from .timeline import TimelineSheet


@styled()
def draw_schedule(
    scenario: ScenarioSource,
    schedule: Sequence[Mapping[str, Any]],
    title: str | None = None,
    *,
    coverage: Sequence[float] = (),
) -> Figure:
    """Draw when a scenario's repairs are done, by aircraft and by trade, beside the waves.

    Lines show what each repair waits for. Bays and equipment have a panel each.

    Parameters
    ----------
    scenario
        A `Scenario`, a path or a built-in name.
    schedule
        Each repair's ``aircraft``, ``trade``, ``start`` and ``end``, as `solve` and `plan` give.
        Its ``id`` tells an aircraft's work orders in one trade apart, and ``pieces`` lists the
        [from, to] in which it is worked on, if it pauses. Work with a due date is taken to arrive
        with its first start, unless it has ``arrived``.
    title
        By default the scenario's name.
    coverage
        A forecast for each of the first waves, to fill their bars with.

    Returns
    -------
    matplotlib.figure.Figure
        A figure that is not tied to pyplot. Save it with its ``savefig``.

    Raises
    ------
    InputError
        If the scenario cannot be loaded, there is no schedule, or the schedule names a repair that
        the scenario does not have.

    Examples
    --------
    >>> from repair_gym.figures import draw_schedule
    >>> schedule = [
    ...     {"aircraft": "F1", "trade": "engine", "start": 0, "end": 4},
    ...     {"aircraft": "T1", "trade": "engine", "start": 4, "end": 8},
    ... ]
    >>> draw_schedule("toy", schedule).savefig("schedule.png")
    """
    scenario = load_scenario(scenario)
    if schedule is None:
        raise InputError("There is no schedule to draw: the method stopped before it found one.")
    repairs = _records(scenario, schedule)
    done = max((item["end"] for item in schedule), default=0)
    waits = find_waits(scenario, repairs, done)
    # Up to the first wave that all the work is in time for, unless that would crush the repairs.
    horizon = next((wave.end for wave in scenario.waves if wave.start >= done), done)
    has_details = bool(scenario.shifts) or scenario.has_packages
    most_stretch = 1.25 if has_details else 4  # Details need more width.
    if 0 < most_stretch * done < horizon:
        horizon = done
    pairs = {(repair.aircraft, repair.trade) for repair in repairs}
    sheet = TimelineSheet(
        scenario,
        title=title if title else scenario.name,
        horizon=horizon,
        lines={key: n for key, n in count_lines(scenario, repairs).items() if key in pairs},
        waits=wait_keys({wait.reason for own in waits for wait in own}),
        coloured="in repair",
        keys=[Patch(color=MUTED, label="forecast to fly")] if len(coverage) else [],
    )
    name_last_orders(sheet, mark_repairs(sheet, repairs, waits, done))
    shares = list(coverage[: len(sheet.waves)])
    wanted = sheet.wanted
    bars = [(*sheet.slot(index), 0, share * wanted[index]) for index, share in enumerate(shares)]
    sheet.mark_boxes(sheet.wave_axes, bars, MUTED)
    if shares:
        label_waves(sheet, [f"{share:.0%}" for share in shares])
    else:
        label_waves(sheet, list(map(str, wanted)))
    when = f"by {format_time(scenario, done)}" if scenario.now else f"at time {done:,}"
    summary = f"all repairs are done {when}" if repairs else "nothing to repair"
    sheet.heading(0.56, summary, color=MUTED, fontsize=9.5)
    return sheet.figure


def _records(scenario: Scenario, schedule: Sequence[Mapping[str, Any]]) -> list[RepairRecord]:
    """Join each row with its repair. Rows without an ID take the work orders in their turn."""
    named = {item.get("id") for item in schedule}
    backlogs: dict[tuple[Any, ...], list[Repair]] = defaultdict(list)
    for repair in sorted(scenario.repairs, key=_turn):
        own_id = repair.id if repair.id in named else None
        backlogs[repair.aircraft, repair.trade, own_id].append(repair)
    items = sorted(schedule, key=itemgetter("start"))
    repairs, pieces, arrivals = [], [], []
    for item in items:
        backlog = backlogs[item["aircraft"], item["trade"], item.get("id")]
        if not backlog:
            which = "" if item.get("id") is None else f" {item['id']!r}"
            raise InputError(
                f"{scenario.name} has no repair{which} of {item['aircraft']!r} in "
                f"{item['trade']!r}, or fewer than the schedule has."
            )
        own_pieces = item.get("pieces")
        if not own_pieces:
            own_pieces = [(item["start"], item["end"])]
        pieces.append([list(piece) for piece in own_pieces])
        # Rows are out of turn in a parallel trade, or where a flight has delayed a visit. So the
        # first repair with the row's crew and working time is preferred.
        worked = sum(until - since for since, until in own_pieces)
        alike = [r for r in backlog if r.crew == item.get("crew", r.crew)]
        if not alike:
            alike = backlog
        repair = next((r for r in alike if r.duration == worked), alike[0])
        backlog.remove(repair)
        repairs.append(repair)
        arrivals.append(item.get("arrived", repair.due if repair.due else _arrival(repair)))
    starts, ends = ([item[key] for item in items] for key in ("start", "end"))
    return scheduled_records(repairs, starts, ends, pieces, arrivals)


def _arrival(repair: Repair) -> int:
    return 0 if repair.arrives is None else repair.arrives


def _turn(repair: Repair) -> tuple[bool, int]:
    """Return a key that sorts work under way first, and the rest by when it may start."""
    time = _arrival(repair) if repair.not_before is None else repair.not_before
    return not repair.is_under_way, time
