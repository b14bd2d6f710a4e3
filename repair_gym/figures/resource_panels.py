"""The lower panels of a timeline: who has each trade's crew, the bays and the equipment.

Each panel is a resource profile, as in project scheduling. A *lane* is one unit of the resource,
such as one member of a crew, and a repair is drawn as boxes over the lanes that it holds. The
simulator counts only amounts, so the lanes are chosen here, by best fit in the order of the starts.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from ..simulator.history.holdings import Holding, resources_held
from ..simulator.history.records import RepairRecord
from ..simulator.history.waits import BAY, CREW
from .lettering import Label, box_label
from .style import INK
from .timeline import Box, TimelineSheet


def mark_resources(
    sheet: TimelineSheet, repairs: Sequence[RepairRecord], work: list[Holding], now: int
) -> None:
    """Stack all that is held. Where one aircraft has all the work, its orders are named instead."""
    holdings = resources_held(sheet.scenario, repairs, now)
    held = defaultdict(list, {(kind, name): own for kind, name, _, own in holdings})
    for piece in work:
        held[CREW, piece.repair.trade].append(piece)
    for resource, axes in zip(sheet.resources, sheet.resource_axes, strict=True):
        stacked = list(_stacked(held[resource.kind, resource.name], resource.spans))
        top = max([resource.capacity, *(box[3] for _, box in stacked)])
        axes.set_ylim(0, top)
        across, up = sheet.points(axes)
        by_id = len(sheet.rows.bands) == 1 and resource.kind != BAY
        colours, edges = [], []
        labels: list[Label] = []
        for repair, box in stacked:
            colours.append(sheet.colours[repair.aircraft])
            edges.append(min(0.8, (box[1] - box[0]) * across / 5, (box[3] - box[2]) * up / 5))
            name = repair.id if by_id and repair.id else repair.aircraft
            labels += box_label(name, colours[-1], box, across, up)
        boxes = [box for _, box in stacked]
        sheet.mark_boxes(axes, boxes, colours, edgecolor="white", linewidth=edges)
        sheet.mark_labels(axes, labels)
        if top > resource.capacity:  # Only in the relaxed shop.
            sheet.marks.append(axes.axhline(resource.capacity, color=INK, linewidth=0.8, ls="--"))


def _stacked(
    held: list[Holding], shifts: list[tuple[int, int, int]]
) -> Iterator[tuple[RepairRecord, Box]]:
    """Stack each shift's work by itself, so that it stays within the crew on duty."""
    parts: dict[int, list[tuple[RepairRecord, Span]]] = defaultdict(list)
    for repair, start, end, amount in held:
        shift_index = bisect_right(shifts, start, key=itemgetter(1))
        while shift_index < len(shifts) and shifts[shift_index][0] < end:
            since, until, _ = shifts[shift_index]
            parts[shift_index].append((repair, Span(max(start, since), min(end, until), amount)))
            shift_index += 1
    for shift_index, own in parts.items():
        lanes = stack([span for _, span in own], shifts[shift_index][2])
        for (repair, span), runs in zip(own, lanes, strict=True):
            yield from ((repair, (span.start, span.end, run.start, run.stop)) for run in runs)


class Span(NamedTuple):
    """A repair's claim on its trade."""

    start: int
    end: int
    crew: int


class _Held(NamedTuple):
    """The lanes from `low` up to `high`, until `end`."""

    low: int
    high: int
    end: float


def stack(spans: Sequence[Span], capacity: int) -> list[list[range]]:
    """Return each repair's lanes, in as few runs as we can find.

    No two repairs share a lane at one time. Lanes beyond the capacity are used only when the
    repairs exceed it. A repair's lanes never depend on later ones, so a film does not flicker.
    """
    lanes: list[list[range]] = [[] for _ in spans]
    held: list[_Held] = []
    for index in sorted(range(len(spans)), key=lambda i: (spans[i].start, -spans[i].end)):
        start, end, crew = spans[index]
        held = sorted(run for run in held if run.end > start)
        lanes[index] = list(_take(held, crew, capacity))
        held += [_Held(run.start, run.stop, end) for run in lanes[index]]
    return lanes


def _take(held: list[_Held], crew: int, capacity: int) -> Iterator[range]:
    """Yield free lanes for a crew: the smallest gap that fits it, or else the largest gaps."""
    needed = crew + sum(run.high - run.low for run in held)
    top = max(capacity, needed, held[-1].high if held else 0)
    walled = [_Held(0, 0, math.inf), *held, _Held(top, top, math.inf)]
    gaps = [(above.low - below.high, below, above) for below, above in pairwise(walled)]
    while crew > 0:
        fitting = [gap for gap in gaps if gap[0] >= crew]
        gap = min(fitting) if fitting else max(gaps)
        gaps.remove(gap)
        free_lanes, below, above = gap
        taken = min(free_lanes, crew)
        # Leaning on the neighbour that stays longer keeps the free lanes together.
        low = below.high if below.end >= above.end else above.low - taken
        yield range(low, low + taken)
        crew -= taken
