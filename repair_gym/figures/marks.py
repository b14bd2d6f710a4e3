"""What both episodes and schedules draw on a timeline: repairs, and the waves' figures."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.axes import Axes

from ..simulator.history import RepairRecord
from .lanes import Span, stack
from .lettering import Label, add_labels, width_of
from .style import INK, MUTED, TYPE_COLOURS, plain
from .timeline import Box, Timeline, add_boxes

_SMALLEST, _LARGEST = 5, 8  # Labels' sizes, in points.
_DARK = TYPE_COLOURS[0], TYPE_COLOURS[2]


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
    # Snapped to whole pixels, the thin rows of a large fleet would vanish.
    sheet.marks.append(add_boxes(sheet.fleet_axes, waits, MUTED, snap=False))
    sheet.marks.append(add_boxes(sheet.fleet_axes, bars, colours, snap=False))
    for axes, trade in zip(sheet.trade_axes, sheet.scenario.trades, strict=True):
        _mark_trade(sheet, axes, trade.capacity, begun[trade.name])


def label_waves(sheet: Timeline, texts: Sequence[str]) -> None:
    """Write a figure above each of the first waves, if there is room."""
    if not texts:
        return
    axes, wanted = sheet.wave_axes, [sum(wave.needs.values()) for wave in sheet.waves]
    pitch, up = sheet.points(axes, sheet.horizon / len(wanted), 1)
    widest = max(width_of("100%"), width_of(f"{max(wanted)}/{max(wanted)}"))
    size = min(0.9 * pitch / widest, _LARGEST)
    labels = [
        Label(text, (sum(sheet.slot(place)) / 2, wanted[place] + 0.8 * size / up), size, INK)
        for place, text in enumerate(texts if size >= _SMALLEST else ())
    ]
    sheet.marks.append(add_labels(axes, labels))


def _mark_trade(sheet: Timeline, axes: Axes, capacity: int, begun: list[tuple[str, Span]]) -> None:
    lanes = stack([span for _, span in begun], capacity)
    top = max([capacity, *(run.stop for runs in lanes for run in runs)])
    axes.set_ylim(0, top)
    across, up = sheet.points(axes, 1, 1)
    boxes: list[Box] = []
    colours, edges, labels = [], [], []
    for (aircraft, span), runs in zip(begun, lanes, strict=True):
        end, colour = min(span.end, sheet.horizon), sheet.colours[aircraft]
        for run in runs:
            width, height = (end - span.start) * across, len(run) * up
            boxes.append((span.start, end, run.start, run.stop))
            colours.append(colour)
            edges.append(min(0.8, width / 5, height / 5))
            if min(width, height) > _SMALLEST and (fit := _fit(aircraft, width, height)):
                text, size, upright = fit
                middle = (span.start + end) / 2, (run.start + run.stop) / 2
                labels.append(
                    Label(text, middle, size, "white" if colour in _DARK else INK, upright)
                )
    sheet.marks.append(add_boxes(axes, boxes, colours, edgecolor="white", linewidth=edges))
    sheet.marks.append(add_labels(axes, labels))
    if top > capacity:  # Only in the relaxed shop.
        sheet.marks.append(axes.axhline(capacity, color=INK, linewidth=0.8, linestyle="--"))


def _fit(name: str, width: float, height: float) -> tuple[str, float, bool] | None:
    """Return the text and size that suit a box, and whether to turn it; or None if none does."""
    for longest in (24, 12, 7):
        text = plain(name, longest)
        for upright, along, across in ((False, width, height), (True, height, width)):
            size = min(along / (width_of(text) + 0.5), across, _LARGEST)
            if size >= _SMALLEST:
                return text, int(2 * size) / 2, upright
    return None
