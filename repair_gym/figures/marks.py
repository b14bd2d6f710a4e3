"""What both episodes and schedules draw on a timeline: repairs, and the waves' figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba

from ..model.times import format_time
from ..simulator.history.holdings import Holding, certain_trades
from ..simulator.history.records import RepairRecord
from ..simulator.history.waits import EQUIPMENT, LINK, PAUSED, PIN, WORK_ORDER, Wait
from .legend import DUE, FORWARD, PALE, PINNED, WAIT_LINES
from .lettering import LARGEST, SMALLEST, Label, box_label, width_of
from .resource_panels import mark_resources
from .rows import RepairLine
from .style import INK, MUTED, plain
from .timeline import TimelineSheet

_HALF_BAR = 0.36  # Of a line's height.

# The repairs that are shown, each with its line and its waits.
Placed = list[tuple[RepairRecord, RepairLine, list[Wait]]]


def mark_repairs(
    sheet: TimelineSheet, repairs: Sequence[RepairRecord], waits: list[list[Wait]], now: int
) -> Placed:
    """Draw each repair up to now: in its aircraft's row, with its waits, and in all it holds."""
    # Of those that have not started, the next to do so are shown first.
    pairs = sorted(
        zip(repairs, waits, strict=True),
        key=lambda pair: bool(pair[1]) and pair[1][-1].reason in (LINK, WORK_ORDER),
    )
    repair_lines = sheet.rows.repair_lines([repair for repair, _ in pairs], now)
    placed = [(pairs[index][0], line, pairs[index][1]) for index, line in repair_lines.items()]
    certain = certain_trades(sheet.scenario)
    work = [(piece, line) for r, line, _ in placed for piece in _worked(r, certain, now)]
    _mark_waits(sheet, placed)
    _mark_work(sheet, work)
    _mark_dates(sheet, placed)
    mark_resources(sheet, repairs, [piece for piece, _ in work], now)
    return placed


def name_last_orders(sheet: TimelineSheet, placed: Placed) -> None:
    """Write the ID after each line's last order, if it fits in none of that order's bars."""
    last = {line.middle: (repair, line.height) for repair, line, _ in placed}
    across, up = sheet.points(sheet.fleet_axes, 1, 0.9)
    labels = []
    if not sheet.rows.by_trade:
        last = {}  # All an aircraft's orders share a line, so none is named.
    for row, (repair, height) in last.items():
        size = min(height * up, 6.5)
        end = 0 if repair.end is None else repair.end
        name = repair.id
        bars = ((start, until, 0, height) for start, until in repair.pieces)
        if name and not any(any(box_label(name, INK, bar, across, up)) for bar in bars):
            text = plain(name, 24)
            width = (width_of(text) + 1) * size / across
            if size >= SMALLEST and end + width < sheet.horizon:
                labels.append(Label(text, (end + width / 2, row), size, MUTED))
    sheet.mark_labels(sheet.fleet_axes, labels)


def label_waves(sheet: TimelineSheet, texts: Sequence[str]) -> None:
    """Write a figure above each of the first waves, if there is room."""
    if not texts:
        return
    axes, wanted = sheet.wave_axes, sheet.wanted
    pitch, up = sheet.points(axes, sheet.horizon / len(wanted))
    widest = max(width_of("100%"), width_of(f"{max(wanted)}/{max(wanted)}"))
    size = min(0.9 * pitch / widest, LARGEST)
    labels = [
        Label(text, (sum(sheet.slot(index)) / 2, wanted[index] + 0.8 * size / up), size, INK)
        for index, text in enumerate(texts)
        if size >= SMALLEST
    ]
    sheet.mark_labels(axes, labels)


def _worked(repair: RepairRecord, certain: set[str], now: int) -> Iterator[Holding]:
    """Yield the work done so far. A repair whose end is certain is shown up to that end."""
    if repair.trade not in certain or (repair.end is not None and repair.end <= now):
        for start, end in repair.pieces:
            if start < now:
                yield Holding(repair, start, min(end, now), repair.crew)
    elif repair.start is not None and repair.start <= now:
        yield Holding(repair, repair.start, repair.start + repair.duration, repair.crew)


def _mark_waits(sheet: TimelineSheet, placed: Placed) -> None:
    axes = sheet.fleet_axes
    lines = defaultdict(list)  # By the reason for the wait.
    pauses, colours, labels = [], [], []
    across, up = sheet.points(axes)
    for repair, (row, height, free_from), waits in placed:
        for since, end, reason, cause in waits:
            start = max(since, free_from)
            if reason == PAUSED:
                pauses.append((since, end, row - _HALF_BAR * height, row + _HALF_BAR * height))
                colours.append(to_rgba(sheet.colours[repair.aircraft], PALE))
            elif reason != WORK_ORDER and start < end:  # The line shows the order that comes first.
                lines[reason].append([(start, row), (end, row)])
                if cause and reason in (LINK, EQUIPMENT, PIN) and sheet.rows.by_trade:
                    text = plain(cause, 16)
                    size = min(0.5 * height * up, 6)
                    if size >= SMALLEST and (width_of(text) + 0.5) * size < (end - start) * across:
                        above = (start + end) / 2, row - 0.7 * size / up
                        labels.append(Label(text, above, size, WAIT_LINES[reason][1]["color"]))
    for reason, (_, style) in WAIT_LINES.items():
        thinned = style | {"linewidth": style["linewidth"] * min(up / 8, 1)}
        collection = LineCollection(lines[reason], **thinned, zorder=1, snap=False)
        sheet.marks.append(axes.add_collection(collection, autolim=False))
    sheet.mark_labels(axes, labels)
    if pauses:
        sheet.mark_boxes(axes, pauses, colours, snap=False)


def _mark_work(sheet: TimelineSheet, work: list[tuple[Holding, RepairLine]]) -> None:
    axes = sheet.fleet_axes
    boxes, colours, edges = [], [], []
    labels: list[Label] = []
    across, up = sheet.points(axes, 1, 0.9)  # An ID may fill its bar to the brim.
    for (repair, start, end, _), (row, height, _) in work:
        boxes.append((start, end, row - _HALF_BAR * height, row + _HALF_BAR * height))
        colours.append(sheet.colours[repair.aircraft])
        # Work orders follow one another in a line, so a white edge parts them.
        edge = min(0.6, (end - start) * across / 6, up * height / 10)
        edges.append(edge if sheet.rows.by_trade else 0.0)
        if repair.id and sheet.rows.by_trade:
            labels += box_label(repair.id, colours[-1], boxes[-1], across, up / (2 * _HALF_BAR))
    # Snapped to whole pixels, the thin rows of a large fleet would vanish.
    sheet.mark_boxes(axes, boxes, colours, snap=False, edgecolor="white", linewidth=edges)
    sheet.mark_labels(axes, labels)


def _mark_dates(sheet: TimelineSheet, placed: Placed) -> None:
    """Mark pins on their orders' lines, and due dates at the top of their aircraft's band."""
    axes = sheet.fleet_axes
    tops = {name: top for name, (top, _) in sheet.rows.bands.items()}
    shown = [repair for repair in sheet.scenario.repairs if repair.aircraft in tops]
    dues = {(repair.due, tops[repair.aircraft]) for repair in shown if repair.due}
    pins, early = set(), set()
    for record, line, _ in placed:
        repair = record.repair
        if repair is None:  # A failure has no dates.
            continue
        if repair.pin is not None:
            pins.add((repair.pin, line.middle))
        if repair.due is not None and record.arrived < repair.due:
            early.add((repair.due, record.arrived, tops[record.aircraft]))
    across, up = sheet.points(axes)
    beyond = {}  # Labels for the due dates that lie off the sheet.
    for due, arrived, top in sorted(early, reverse=True):
        times = [arrived, min(due, sheet.horizon)]
        sheet.marks += axes.plot(times, [top, top], **FORWARD, markevery=[0], clip_on=False)
        if due > sheet.horizon and up >= 8:
            text = f"due {format_time(sheet.scenario, due)}"
            middle = sheet.horizon - (width_of(text) + 1) * 6.5 / 2 / across
            beyond[top] = Label(text, (middle, top + 5 / up), 6.5, INK)
    sheet.mark_labels(axes, list(beyond.values()))
    for points, style in ((pins, PINNED), (dues, DUE)):
        if inside := sorted(point for point in points if point[0] <= sheet.horizon):
            size = min(max(0.7 * up, 3), 6)
            sheet.marks += axes.plot(*zip(*inside, strict=True), **style, ms=size, clip_on=False)
