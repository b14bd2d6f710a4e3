"""The Gantt chart of a schedule."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..errors import InputError
from ..simulator.history import RepairRecord
from ..suites import ScenarioSource, load_scenario
from .marks import label_waves, mark_repairs
from .style import MUTED, styled
from .timeline import Timeline, add_boxes


@styled()
def draw_schedule(
    scenario: ScenarioSource,
    schedule: Sequence[Mapping[str, Any]],
    title: str | None = None,
    *,
    coverage: Sequence[float] = (),
) -> Figure:
    """Draw when a scenario's repairs are done, by aircraft and by trade, beside the waves.

    Parameters
    ----------
    scenario
        A `Scenario`, a path or a built-in name.
    schedule
        Each repair's ``aircraft``, ``trade``, ``start`` and ``end``, as `solve` and `plan` give.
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
    crews = {(repair.aircraft, repair.trade): repair.crew for repair in scenario.repairs}
    repairs = []
    for item in schedule:
        aircraft, trade, start, end = (item[key] for key in ("aircraft", "trade", "start", "end"))
        if (aircraft, trade) not in crews:
            raise InputError(f"{scenario.name} has no repair of {aircraft!r} in {trade!r}.")
        repairs.append(RepairRecord(aircraft, trade, 0, end - start, crews[aircraft, trade], start))
    done = max((item["end"] for item in schedule), default=0)
    # Up to the first wave that all the work is in time for, unless that would crush the repairs.
    horizon = next((wave.end for wave in scenario.waves if wave.start >= done), done)
    horizon = done if 0 < 4 * done < horizon else horizon
    in_shop = {repair.aircraft for repair in repairs}
    sheet = Timeline(
        scenario,
        title=title or scenario.name,
        horizon=horizon,
        aircraft=[plane.name for plane in scenario.aircraft if plane.name in in_shop],
        coloured="in repair",
        keys=[Patch(color=MUTED, label="forecast to fly")] if len(coverage) else [],
    )
    mark_repairs(sheet, repairs, done)
    wanted = [sum(wave.needs.values()) for wave in sheet.waves]
    shares = list(coverage[: len(wanted)])
    bars = [(*sheet.slot(place), 0, share * wanted[place]) for place, share in enumerate(shares)]
    add_boxes(sheet.wave_axes, bars, MUTED)
    label_waves(sheet, [f"{share:.0%}" for share in shares] or list(map(str, wanted)))
    summary = f"all repairs are done at time {done:,}" if repairs else "nothing to repair"
    sheet.heading(0.56, summary, color=MUTED, fontsize=9.5)
    return sheet.figure
