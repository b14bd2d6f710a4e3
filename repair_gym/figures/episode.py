"""The picture of an episode."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..errors import InputError
from ..model import Scenario
from ..model.times import format_time
from ..simulator.history.records import History, RepairRecord, WaveRecord
from ..simulator.history.waits import find_waits
from .legend import possible_waits, wait_keys
from .marks import label_waves, mark_repairs
from .rows import count_lines
from .style import FAILURE, INK, MUTED, styled
from .timeline import TimelineSheet

_CROSS: dict[str, Any] = {"color": FAILURE, "marker": "X", "markeredgecolor": "white", "lw": 0}


@styled()
def draw_episode(history: History, title: str | None = None) -> Figure:
    """Draw an episode so far: the waves, each aircraft's time, and each trade's repairs.

    Bays and equipment have a panel each, below the trades.

    Parameters
    ----------
    history
        ``env.unwrapped.history``, of an environment made with ``keep_history=True``.
    title
        By default the scenario's name.

    Returns
    -------
    matplotlib.figure.Figure
        A figure that is not tied to pyplot. Save it with its ``savefig``.

    Raises
    ------
    InputError
        If the environment keeps no history, or has not been reset.

    Examples
    --------
    >>> import gymnasium, repair_gym
    >>> env = gymnasium.make("RepairShop-v0", scenario="toy", keep_history=True)
    >>> agent = repair_gym.make_agent("fifo")
    >>> observation, info = env.reset(seed=0)
    >>> for _ in range(4):
    ...     observation, *_ = env.step(agent.act(observation))
    >>> repair_gym.figures.draw_episode(env.unwrapped.history).savefig("episode.png")
    """
    if not isinstance(history, History):
        raise InputError(
            "Give env.unwrapped.history, of an environment that was made with keep_history=True "
            "and has been reset."
        )
    sheet = episode_sheet(history.scenario, title, repairs=history.repairs)
    mark_episode(sheet, history, history.time)
    return sheet.figure


def episode_sheet(
    scenario: Scenario,
    title: str | None,
    height: float | None = None,
    repairs: Sequence[RepairRecord] = (),
) -> TimelineSheet:
    """Return an empty timeline for a scenario's episodes, or for one whose repairs are known."""
    return TimelineSheet(
        scenario,
        title=title if title else scenario.name,
        horizon=max(wave.end for wave in scenario.waves),
        lines=count_lines(scenario, repairs),
        keys=[
            Line2D([], [], color=INK, marker="s", markersize=4.5, linewidth=0, label="flying"),
            Line2D([], [], **_CROSS, markersize=8, label="failure"),
        ],
        waits=wait_keys(possible_waits(scenario)),
        coloured="flown, or in repair",
        height=height,
    )


def mark_episode(sheet: TimelineSheet, history: History, now: int) -> None:
    """Replace the marks with an episode as it stood at some time."""
    scenario = history.scenario
    waves = [wave for wave in history.waves if wave.start <= now]
    repairs = [repair for repair in history.repairs if repair.arrived <= now]
    failures = {
        (repair.arrived, sheet.rows.middle(repair.aircraft))
        for repair in history.failures
        if repair.arrived <= now
    }
    sheet.clear()
    mark_repairs(sheet, repairs, find_waits(scenario, repairs, now, history.ignore_capacity), now)
    _mark_flights(sheet, waves)
    band = sheet.points(sheet.fleet_axes, 0, sheet.rows.height / len(scenario.aircraft))[1]
    size = min(max(band * 0.8, 1.5), 7)
    times, rows = zip(*sorted(failures), strict=True) if failures else ((), ())
    edge = 0.4 if size > 3 else 0.0  # A white edge would hide a small cross.
    sheet.marks += sheet.fleet_axes.plot(
        times, rows, **_CROSS, markersize=size, markeredgewidth=edge, clip_on=False
    )
    facts = [f"{len(waves):,} of {len(scenario.waves):,} waves"]
    if waves:
        facts.append(f"mean coverage {fmean(wave.coverage for wave in waves):.2f}")
    facts.append(f"{len(failures):,} failure{'' if len(failures) == 1 else 's'}")
    if len(waves) < len(scenario.waves):
        facts.insert(0, format_time(scenario, now) if scenario.now else f"time {now:,}")
        for axes in (sheet.fleet_axes, *sheet.resource_axes):
            sheet.marks.append(axes.axvline(now, color=INK, linewidth=0.8))
    sheet.marks.append(sheet.heading(0.56, "  ·  ".join(facts), color=MUTED, fontsize=9.5))


def _mark_flights(sheet: TimelineSheet, waves: list[WaveRecord]) -> None:
    flights = [
        (0, plane.lands_at, plane.name) for plane in sheet.scenario.aircraft if plane.lands_at
    ]
    flights += [(wave.start, wave.end, name) for wave in waves for name in wave.flown]
    least = sheet.horizon / 1000  # So that a short flight still shows.
    boxes = [
        (start, max(end, start + least), top + 0.14, bottom - 0.14)
        for start, end, name in flights
        for top, bottom in [sheet.rows.bands[name]]
    ]
    sheet.mark_boxes(sheet.fleet_axes, boxes, INK, snap=False)

    bars, colours = [], []
    for index, wave in enumerate(waves):
        below = 0
        flown = Counter(sheet.colours[name] for name in sorted(wave.flown, key=sheet.rows.middle))
        for colour, count in flown.items():
            bars.append((*sheet.slot(index), below, below + count))
            colours.append(colour)
            below += count
    sheet.mark_boxes(sheet.wave_axes, bars, colours)
    label_waves(sheet, [f"{len(w.flown)}/{n}" for w, n in zip(waves, sheet.wanted, strict=False)])
