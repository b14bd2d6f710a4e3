"""The empty sheet of an episode or a schedule: waves, aircraft and resources on one time axis."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from ..model import Scenario, Trade
from ..simulator.history.duty import Duty
from ..simulator.history.holdings import resources_held
from ..simulator.history.waits import CREW
from .legend import OFF_DUTY, OFF_DUTY_KEY, date_keys
from .lettering import Label, add_labels, width_of
from .rows import Backlog, FleetRows
from .style import GRID, MUTED, PANEL, TYPE_COLOURS, distinct_labels, new_figure, plain
from .time_axis import label_time_axis

Box = tuple[float, float, float, float]  # Left, right, bottom, top.

_MOST_NAMED = 50  # Aircraft.
_MOST_SHIFTS = 2_000  # In one trade. More would each be narrower than a pixel.

# In inches.
_WIDTH = 12.0
_RIGHT = 0.3  # The margin.
_HEAD = 1.1  # Above the waves, for the title and the legends.
_FOOT = 0.5  # For the time axis.
_LINKS = 0.28  # For the links from the waves' bars to their times.
_GAP = 0.09  # Between panels.


class Resource(NamedTuple):
    """A trade, the bays or a kind of equipment. `spans` are the (from, to, number available)."""

    kind: str
    name: str
    capacity: int
    spans: list[tuple[int, int, int]]


class TimelineSheet:
    """A figure with all that stays the same during an episode. `marks` holds what is drawn on it.

    The layout is worked out here, and not by matplotlib, so that marks know how large they are.
    Waves stand evenly spaced, whatever their times, each with a link to its time on the axis.
    `lines` holds the aircraft and trades to show, with the lines that each needs. The legend
    shows the `keys` and the `waits`, and says that what has a type's colour is `coloured`.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        title: str,
        horizon: int,
        lines: Mapping[Backlog, int],
        keys: Sequence[Artist],
        waits: Sequence[Artist],
        coloured: str,
        height: float | None = None,
    ) -> None:
        self.scenario = scenario
        self.horizon = max(horizon, 1)
        self.waves = [wave for wave in scenario.waves if wave.start <= horizon]
        self.wanted = [sum(wave.needs.values()) for wave in self.waves]
        self.marks: list[Artist] = []
        types = {plane.name: plane.type for plane in scenario.aircraft}
        order = {name: index for index, name in enumerate(sorted(scenario.types))}
        by_type = sorted(lines, key=lambda backlog: order[types[backlog[0]]])
        # In the paper's shop, an aircraft's repairs all wait and run alike, so one line will do.
        self.rows = FleetRows({key: lines[key] for key in by_type}, by_trade=scenario.is_working)
        self.resources = self._resources()
        has_colours = len(order) <= len(TYPE_COLOURS)
        if has_colours:
            self.colours = {name: TYPE_COLOURS[order[types[name]]] for name in types}
        else:
            self.colours = dict.fromkeys(types, TYPE_COLOURS[0])

        self._lay_out(height)
        self._frame_waves()
        self._frame_fleet()
        self._frame_resources()
        title = plain(title, 70)
        size = min(13, 60 * (_WIDTH - self._left) / max(width_of(title), 1))
        self.heading(0.3, title, fontsize=size, fontweight="bold")
        type_keys = [
            Patch(color=colour, label=label)
            for colour, label in zip(TYPE_COLOURS, distinct_labels(list(order), 14), strict=False)
        ]
        wanted = Patch(facecolor="white", edgecolor=MUTED, linewidth=0.6, label="wanted")
        off_duty = [OFF_DUTY_KEY] if scenario.shifts else []
        self._legend([wanted, *keys, *off_duty], 0.44)
        colours = [Patch(visible=False, label=f"{coloured}:"), *type_keys]
        if not has_colours:
            colours = [Patch(color=TYPE_COLOURS[0], label=coloured)]
        self._legend([*date_keys(scenario), *colours], 0.64)
        if waits:
            self._legend(waits, 0.84)

    def heading(self, inches_down: float, text: str, **style: Any) -> Artist:
        """Write a line at the top left."""
        down = 1 - inches_down / self.figure.get_figheight()
        return self.figure.text(self._left / _WIDTH, down, text, **style)

    def points(self, axes: Axes, across: float = 1, up: float = 1) -> tuple[float, float]:
        """Return the size in points of something that is measured in an axes' units."""
        width, height = axes.get_position().size * self.figure.get_size_inches() * 72
        bottom, top = axes.get_ylim()
        return across * width / self.horizon, up * height / abs(top - bottom)

    def slot(self, wave: int) -> tuple[float, float]:
        """Return the left and right of a wave's bar."""
        pitch = self.horizon / len(self.waves)
        middle = (wave + 0.5) * pitch
        half = min(0.34 * pitch, self.horizon / 50)
        return middle - half, middle + half

    def mark_boxes(self, axes: Axes, boxes: Sequence[Box], colours: Any, **style: Any) -> None:
        """Draw rectangles, until the marks are cleared."""
        self.marks.append(_add_boxes(axes, boxes, colours, **style))

    def mark_labels(self, axes: Axes, labels: Sequence[Label]) -> None:
        """Write labels, until the marks are cleared."""
        self.marks.append(add_labels(axes, labels))

    def clear(self) -> None:
        """Remove the marks."""
        while self.marks:
            self.marks.pop().remove()

    def _resources(self) -> list[Resource]:
        shop = self.scenario
        duty = Duty(shop)
        crews = [Resource(CREW, t.name, t.capacity, self._shifts_of(t, duty)) for t in shop.trades]
        things = resources_held(shop, [], 0)
        return crews + [
            Resource(kind, name, n, [(0, self.horizon, n)]) for kind, name, n, _ in things
        ]

    def _shifts_of(self, trade: Trade, duty: Duty) -> list[tuple[int, int, int]]:
        """Return the (from, to, crew on duty) of a trade, or its capacity if they cannot show."""
        periods = (s.every for s in self.scenario.shifts if s.trade == trade.name and s.every)
        if sum(self.horizon // period for period in periods) > _MOST_SHIFTS:
            return [(0, self.horizon, trade.capacity)]
        return duty.spans(trade.name, 0, self.horizon)

    def _lay_out(self, height: float | None) -> None:
        """Make the figure and its panels. Sizes are in inches, and `height` fixes the whole."""
        panels = len(self.resources)
        self._trade_width = _widest([trade.name for trade in self.scenario.trades]) * 0.85 + 0.08
        names = _widest([*self.rows.bands][:_MOST_NAMED])
        if self.rows.by_trade:
            names += self._trade_width
        self._left = 0.3 + max(0.6, _widest([resource.name for resource in self.resources]), names)

        # The lines of parallel work are worth a longer sheet, unless it is a frame of a film.
        extra_lines = 0.0
        if height is None:
            extra_lines = sum(bottom - top - 1 for top, bottom in self.rows.backlogs.values())
        most = 5.5 + min(0.06 * extra_lines, 3.5) if self.rows.by_trade else 3.6
        fleet = max(min(0.17 * self.rows.height, most), 0.3)
        each = max(min(3.2 / panels, 1.2), 0.45)
        sizes = (
            each if p.kind == CREW else min(each, 0.1 + 0.15 * p.capacity) for p in self.resources
        )
        inches = [1.0 if self.waves else 0.01, fleet, *sizes]
        gap = _GAP * min(1, 8 / panels)
        fixed = _HEAD + _LINKS + _FOOT + gap * panels + _GAP
        if height is None:
            height = fixed + sum(inches)
        scale = (height - fixed) / sum(inches)
        top = height - _HEAD
        self.figure = new_figure(_WIDTH, height, layout=False)

        def panel(size: float, gap: float = 0) -> Axes:
            nonlocal top
            top -= size + gap
            across = _WIDTH - self._left - _RIGHT
            axes = self.figure.add_axes(
                (self._left / _WIDTH, top / height, across / _WIDTH, size / height)
            )
            axes.set(xlim=(0, self.horizon), xticks=[], yticks=[], frame_on=False)
            return axes

        self.wave_axes = panel(inches[0] * scale)
        self._link_axes = panel(_LINKS)
        self.fleet_axes = panel(inches[1] * scale)
        top -= _GAP
        self.resource_axes = [panel(size * scale, gap) for size in inches[2:]]

    def _frame_waves(self) -> None:
        self.wave_axes.set_ylim(0, 1.25 * max([1, *self.wanted]))
        self._side_label(self.wave_axes, "waves" if self.waves else "", 0.4, 9)
        bars = [(*self.slot(index), 0, count) for index, count in enumerate(self.wanted)]
        are_few = len(bars) <= 100
        edge = 0.6 if are_few else 0
        fill = "white" if are_few else GRID
        _add_boxes(self.wave_axes, bars, fill, edgecolor=MUTED, linewidth=edge)
        links = [
            [*((x, 1) for x in self.slot(index)), (wave.end, 0), (wave.start, 0)]
            for index, wave in enumerate(self.waves)
        ]
        funnels = PolyCollection(links, color=GRID, linewidth=edge)
        self._link_axes.add_collection(funnels, autolim=False)
        # Very many bands would hide the off-duty time.
        banded = self.waves if are_few or not self.scenario.shifts else []
        bands = [(wave.start, wave.end, 0, 1) for wave in banded]
        for axes in (self.fleet_axes, *self.resource_axes):
            across = axes.get_xaxis_transform()
            _add_boxes(axes, [(0, self.horizon, 0, 1)], PANEL, transform=across)
            _add_boxes(axes, bands, GRID, edgecolor=GRID, linewidth=edge, transform=across)

    def _frame_fleet(self) -> None:
        axes, rows = self.fleet_axes, self.rows
        axes.set_ylim(max(rows.height, 1) - 0.3, -0.7)
        across = axes.get_yaxis_transform()
        pitch = self.points(axes, 0, 1)[1] * 0.9
        size = min(pitch * rows.height / max(len(rows.bands), 1), 8)
        if size < 4.5 or len(rows.bands) > _MOST_NAMED:
            self._side_label(axes, f"{len(rows.bands):,}\naircraft", 0.5, 9)
            return
        style: dict[str, Any] = {"ha": "right", "va": "center_baseline", "transform": across}
        right = -0.006
        if rows.by_trade:
            tops = [top for top, _ in rows.bands.values()]
            gaps = [top - rows.GAP / 2 for top in tops[1:]]
            axes.hlines(gaps, 0, 1, color="white", linewidth=1.5, transform=across)
            tall = {edge for own in rows.backlogs.values() if own[1] - own[0] > 1.5 for edge in own}
            inner = sorted(tall - {edge for band in rows.bands.values() for edge in band})
            axes.hlines(inner, 0, 1, color="white", linewidth=0.8, transform=across, zorder=1)
        if rows.by_trade and pitch >= 5 * min(1, len(rows.backlogs) / rows.height):
            for (_, trade), (top, bottom) in rows.backlogs.items():
                fit = min(pitch * (bottom - top), 7)
                middle = (top + bottom) / 2
                if fit >= 4:
                    axes.text(right, middle, plain(trade, 20), size=fit, color=MUTED, **style)
            right -= self._trade_width / (_WIDTH - self._left - _RIGHT)
        for name, label in zip(rows.bands, distinct_labels(list(rows.bands), 20), strict=True):
            axes.text(right, rows.middle(name), label, size=size, **style)

    def _frame_resources(self) -> None:
        labels = distinct_labels([resource.name for resource in self.resources], 20)
        for axes, resource, label in zip(self.resource_axes, self.resources, labels, strict=True):
            axes.set_ylim(0, resource.capacity)
            height = self.points(axes, 0, resource.capacity)[1]
            count = f"{resource.capacity:,} {'crew' if resource.kind == CREW else 'in all'}"
            text = f"{label}\n{count}" if height > 20 else label
            self._side_label(axes, text, 0.5, min(8.5, height))
            off_duty = [
                (start, end, available, resource.capacity)
                for start, end, available in resource.spans
                if available < resource.capacity
            ]
            if off_duty:
                _add_boxes(axes, off_duty, **OFF_DUTY)
        label_time_axis(axes, self.scenario, self.horizon)

    def _side_label(self, axes: Axes, text: str, up: float, size: float) -> None:
        axes.text(-0.006, up, text, size=size, ha="right", va="center", transform=axes.transAxes)

    def _legend(self, keys: Sequence[Artist], inches_down: float) -> None:
        self.figure.legend(
            list(keys),
            [str(key.get_label()) for key in keys],
            loc="upper right",
            bbox_to_anchor=(1 - _RIGHT / _WIDTH, 1 - inches_down / self.figure.get_figheight()),
            ncols=len(keys),
            fontsize=8.5,
            borderaxespad=0,
            borderpad=0,
            handlelength=1.5,
            handletextpad=0.5,
            columnspacing=1.3,
        )


def _widest(names: Sequence[str]) -> float:
    """Return the width in inches of the longest name at the side of the sheet."""
    return max((width_of(plain(name, 20)) for name in names), default=0) * 8.5 / 72


def _add_boxes(axes: Axes, boxes: Sequence[Box], facecolor: Any, **style: Any) -> Artist:
    """Draw rectangles as one artist, which is far quicker than one for each."""
    corners: Any = np.reshape(boxes, (-1, 4))[:, [[0, 2], [1, 2], [1, 3], [0, 3]]].astype(float)
    return axes.add_collection(PolyCollection(corners, facecolor=facecolor, **style), autolim=False)
