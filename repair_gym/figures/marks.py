"""What both episodes and schedules draw on a timeline: repairs, and the waves' figures."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from rich.cells import cell_len

from ..simulator.history import RepairRecord
from .lanes import Span, stack
from .style import INK, MUTED, plain
from .timeline import Box, Timeline, add_boxes

_LETTER = 0.62  # A letter's usual width, as a share of the font's size.


def mark_repairs(sheet: Timeline, repairs: Sequence[RepairRecord], now: int) -> None:
    """Draw each repair in its aircraft's row and, if it has begun by now, in its trade's lanes."""
    begun: dict[str, list[tuple[str, Span]]] = defaultdict(list)
    waits, bars, colours = [], [], []
    for repair in repairs:
        row, start = sheet.rows[repair.aircraft], repair.start
        if start is not None and start <= now:
            span = Span(start, start + repair.duration, repair.crew)
            begun[repair.trade].append((repair.aircraft, span))
            bars.append((span.start, span.end, row - 0.32, row + 0.32))
            colours.append(sheet.colours[repair.aircraft])
        waits.append(
            (repair.arrived, now if start is None else min(start, now), row - 0.05, row + 0.05)
        )
    sheet.marks.append(add_boxes(sheet.fleet_axes, waits, facecolor=MUTED, snap=False))
    sheet.marks.append(add_boxes(sheet.fleet_axes, bars, facecolor=colours))
    for axes, trade in zip(sheet.trade_axes, sheet.scenario.trades, strict=True):
        _mark_trade(sheet, axes, trade.capacity, begun[trade.name])


def label_waves(sheet: Timeline, labels: Sequence[str]) -> None:
    """Write a figure above each of the first waves, if there is room."""
    if not labels:
        return
    pitch = sheet.points(sheet.wave_axes, sheet.horizon / len(sheet.waves), 0)[0]
    longest = 2 * len(str(max(sum(wave.needs.values()) for wave in sheet.waves))) + 1
    size = min(pitch / (_LETTER * max(longest, 4)), 8.5)
    for place, label in enumerate(labels if size >= 5 else ()):
        up = sum(sheet.waves[place].needs.values()) + sheet.wave_axes.get_ylim()[1] * 0.04
        text = sheet.wave_axes.text(sum(sheet.slot(place)) / 2, up, label, size=size, ha="center")
        sheet.marks.append(text)


def _mark_trade(sheet: Timeline, axes: Axes, capacity: int, begun: list[tuple[str, Span]]) -> None:
    lanes = stack([span for _, span in begun], capacity)
    top = max([capacity, *(run.stop for runs in lanes for run in runs)])
    axes.set_ylim(0, top)
    across, up = sheet.points(axes, 1, 1)
    boxes: list[Box] = []
    colours, edges = [], []
    for (aircraft, span), runs in zip(begun, lanes, strict=True):
        end, colour = min(span.end, sheet.horizon), sheet.colours[aircraft]
        for run in runs:
            boxes.append((span.start, end, run.start, run.stop))
            width, height = (end - span.start) * across, len(run) * up
            colours.append(colour)
            edges.append(min(0.8, width / 5, height / 5))
            if fitted := _fitting_label(aircraft, width, height):
                label, size, angle = fitted
                middle = (span.start + end) / 2, (run.start + run.stop) / 2
                ink = "white" if sum(to_rgb(colour)) < 1.3 else INK
                sheet.marks.append(
                    axes.text(
                        *middle,
                        label,
                        size=size,
                        rotation=angle,
                        color=ink,
                        ha="center",
                        va="center",
                    )
                )
    sheet.marks.append(
        add_boxes(axes, boxes, facecolor=colours, edgecolor="white", linewidth=edges)
    )
    if top > capacity:  # Only in the relaxed shop.
        sheet.marks.append(axes.axhline(capacity, color=INK, linewidth=0.8, linestyle="--"))


def _fitting_label(name: str, width: float, height: float) -> tuple[str, float, int] | None:
    """Return the label, font size and angle that suit a box, or None if it is too small."""
    for longest in (24, 12, 7):
        label = plain(name, longest)
        for angle, along, across in ((0, width, height), (90, height, width)):
            size = (
                min((along - 2) / (_LETTER * cell_len(label) + 0.3), across - 0.5, 8) * 2 // 1 / 2
            )
            if size >= 5:
                return label, size, angle
    return None
