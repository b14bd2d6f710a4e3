"""What both episodes and schedules draw on a timeline: repairs, and the waves' figures."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba

from ..model import Trade
from ..simulator.history import RepairRecord
from ..simulator.waits import PAUSED, WORK_ORDER, Wait
from .lanes import Span, stack
from .legend import PALE, WAIT_LINES
from .lettering import Label, add_labels, width_of
from .style import INK, TYPE_COLOURS, plain
from .timeline import Box, Timeline, add_boxes

_SMALLEST, _LARGEST = 5, 8  # Labels' sizes, in points.
_DARK = TYPE_COLOURS[0], TYPE_COLOURS[2]

Work = list[tuple[RepairRecord, Span]]  # Times in which repairs are worked on.


def mark_repairs(
    sheet: Timeline, repairs: Sequence[RepairRecord], waits: list[list[Wait]], now: int
) -> None:
    """Draw each repair up to now: in its aircraft's row, with its waits, and in its trade."""
    work = [(repair, span) for repair in repairs for span in _worked(sheet, repair, now)]
    _mark_waits(sheet, repairs, waits)
    _mark_fleet(sheet, work)
    by_trade = defaultdict(list)
    for repair, span in work:
        by_trade[repair.trade].append((repair, span))
    for axes, trade in zip(sheet.trade_axes, sheet.scenario.trades, strict=True):
        _mark_trade(sheet, axes, trade, by_trade[trade.name])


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


def _worked(sheet: Timeline, repair: RepairRecord, now: int) -> Iterator[Span]:
    if sheet.is_working:
        yield from (Span(a, min(b, now), repair.crew) for a, b in repair.pieces if a < now)
    elif repair.start is not None and repair.start <= now:  # Here the end is known from the start.
        end = repair.start + repair.duration
        yield Span(repair.start, end, repair.crew)


def _mark_waits(sheet: Timeline, repairs: Sequence[RepairRecord], waits: list[list[Wait]]) -> None:
    axes, lines, pauses, colours = sheet.fleet_axes, defaultdict(list), [], []
    for repair, own in zip(repairs, waits, strict=True):
        row = sheet.rows.line(repair.aircraft, repair.trade)
        for start, end, reason, _ in own:
            if reason == PAUSED:
                pauses.append((start, end, row - 0.36, row + 0.36))
                colours.append(to_rgba(sheet.colours[repair.aircraft], PALE))
            elif reason != WORK_ORDER:  # The row shows the work order that comes first.
                lines[reason].append([(start, row), (end, row)])
    scale = min(sheet.points(axes, 0, 1)[1] / 8, 1)
    for reason, (_, style) in WAIT_LINES.items():
        thinned = style | {"linewidth": style["linewidth"] * scale}
        collection = LineCollection(lines[reason], **thinned, zorder=1, snap=False)
        sheet.marks.append(axes.add_collection(collection, autolim=False))
    if pauses:
        sheet.marks.append(add_boxes(axes, pauses, colours, snap=False))


def _mark_fleet(sheet: Timeline, work: Work) -> None:
    axes, boxes = sheet.fleet_axes, []
    labels: list[Label] = []
    across, up = sheet.points(axes, 1, 0.9)  # An ID may fill its bar to the brim.
    for repair, span in work:
        row = sheet.rows.line(repair.aircraft, repair.trade)
        boxes.append((span.start, span.end, row - 0.36, row + 0.36))
        if repair.id and sheet.rows.by_trade:
            labels += _label(sheet, repair, repair.id, boxes[-1], across, up / 0.72)
    colours = [sheet.colours[repair.aircraft] for repair, _ in work]
    # Work orders follow one another in a row, so a white edge parts them.
    edges = [
        min(0.6, (box[1] - box[0]) * across / 6, up / 10) * sheet.rows.by_trade for box in boxes
    ]
    # Snapped to whole pixels, the thin rows of a large fleet would vanish.
    sheet.marks.append(
        add_boxes(axes, boxes, colours, snap=False, edgecolor="white", linewidth=edges)
    )
    sheet.marks.append(add_labels(axes, labels))


def _mark_trade(sheet: Timeline, axes: Axes, trade: Trade, work: Work) -> None:
    stacked = list(_stacked(work, sheet.shifts[trade.name]))
    top = max([trade.capacity, *(box[3] for _, box in stacked)])
    axes.set_ylim(0, top)
    across, up = sheet.points(axes, 1, 1)
    colours, edges = [], []
    labels: list[Label] = []
    for repair, box in stacked:
        colours.append(sheet.colours[repair.aircraft])
        edges.append(min(0.8, (box[1] - box[0]) * across / 5, (box[3] - box[2]) * up / 5))
        labels += _label(sheet, repair, repair.aircraft, box, across, up)
    boxes = [box for _, box in stacked]
    sheet.marks.append(add_boxes(axes, boxes, colours, edgecolor="white", linewidth=edges))
    sheet.marks.append(add_labels(axes, labels))
    if top > trade.capacity:  # Only in the relaxed shop.
        sheet.marks.append(axes.axhline(trade.capacity, color=INK, linewidth=0.8, linestyle="--"))


def _stacked(work: Work, shifts: list[tuple[int, int, int]]) -> Iterator[tuple[RepairRecord, Box]]:
    """Stack each shift's work by itself, so that it stays within the crew on duty."""
    parts: dict[int, Work] = defaultdict(list)
    for repair, (start, end, crew) in work:
        place = bisect_right(shifts, start, key=itemgetter(1))
        while place < len(shifts) and shifts[place][0] < end:
            since, until, _ = shifts[place]
            parts[place].append((repair, Span(max(start, since), min(end, until), crew)))
            place += 1
    for place, own in parts.items():
        lanes = stack([span for _, span in own], shifts[place][2])
        for (repair, span), runs in zip(own, lanes, strict=True):
            yield from ((repair, (span.start, span.end, run.start, run.stop)) for run in runs)


def _label(
    sheet: Timeline, repair: RepairRecord, name: str, box: Box, across: float, up: float
) -> Iterator[Label]:
    """Yield the label of a repair's box, if one fits. A unit has `across` by `up` points."""
    left, right, bottom, top = box
    width, height = (right - left) * across, (top - bottom) * up
    if min(width, height) > _SMALLEST and (fit := _fit(name, width, height)):
        text, size, upright = fit
        colour = "white" if sheet.colours[repair.aircraft] in _DARK else INK
        yield Label(text, ((left + right) / 2, (bottom + top) / 2), size, colour, upright)


def _fit(name: str, width: float, height: float) -> tuple[str, float, bool] | None:
    """Return the text and size that suit a box, and whether to turn it; or None if none does."""
    for longest in (24, 12, 7):
        text = plain(name, longest)
        for upright, along, across in ((False, width, height), (True, height, width)):
            size = min(along / (width_of(text) + 0.5), across, _LARGEST)
            if size >= _SMALLEST:
                return text, int(2 * size) / 2, upright
    return None
