"""``repair-gym replay``."""

import json
import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from .options import AgentOption, Force, Now, ScenarioArgument
from .output import check_output, note

if TYPE_CHECKING:
    from ..simulator.history.records import History

_KINDS = ("png", "gif", "json", "pdf", "svg")


def replay(
    scenario: ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .png, .gif, .json, .pdf or .svg.")],
    agent: AgentOption = "ppo",
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="An episode's seed, as in episodes.jsonl.")
    ] = 0,
    now: Now = None,
    force: Force = False,
) -> None:
    """Play one episode, and write it as a picture, a film or data."""
    from ..evaluation.play import make_env, play
    from ..folders import replace_file
    from ..registry import make_agent
    from ..runs import Task
    from ..suites import load_scenario

    kind = out.suffix.lower().lstrip(".")
    if kind not in _KINDS:
        raise InputError(f"{out}: the name must end in one of .{', .'.join(_KINDS)}.")
    with redirect_stdout(sys.stderr):
        shop = load_scenario(scenario, now=now)
        player = make_agent(agent)
        check_output(out, scenario, force, agent)
        env = make_env(shop, player, keep_history=True)
        key = {"scenario": shop.name, "agent": agent, "seed": seed}
        record = Task(key, lambda: play(env, player, seed))()
    assert env.history is not None
    replace_file(out, _content(env.history, kind, agent, seed))
    note(f"Wrote {out}. The mean coverage was {fmean(record['coverage']):.3f}.")


def _content(history: "History", kind: str, agent: str, seed: int) -> str | bytes:
    name = history.scenario.name
    if kind == "json":
        about = {"format": 1, "scenario": name, "agent": agent, "seed": seed}
        return json.dumps(about | _episode_data(history), indent=1) + "\n"

    from ..figures import draw_episode
    from ..figures.frames import episode_gif
    from ..figures.style import figure_bytes

    title = f"{name}: {agent}, seed {seed}"
    if kind == "gif":
        return episode_gif(history, title, progress=True)
    return figure_bytes(draw_episode(history, title), kind)


def _episode_data(history: "History") -> dict[str, Any]:
    from ..model.times import with_dates
    from ..simulator.history.holdings import Holding, resources_held
    from ..simulator.history.waits import BAY, find_waits

    shop = history.scenario
    waits = find_waits(shop, history.repairs, history.time, history.ignore_capacity)
    repairs = [
        {key: value for key, value in vars(repair).items() if key != "repair"}
        | {"waits": [with_dates(shop, wait._asdict()) for wait in own]}
        for repair, own in zip(history.repairs, waits, strict=True)
    ]
    data: dict[str, Any] = {
        "repairs": [with_dates(shop, repair) for repair in repairs],
        "waves": [with_dates(shop, asdict(wave)) for wave in history.waves],
    }

    def row(held: Holding, **more: Any) -> dict[str, Any]:
        times = {"start": held.start, "end": held.end}
        return with_dates(shop, {"aircraft": held.repair.aircraft, **more, **times})

    for kind, name, _, own in resources_held(shop, history.repairs, history.time):
        if kind == BAY:
            data["bays"] = [row(held) for held in sorted(own, key=lambda held: held.start)]
        else:
            rows = [row(held, id=held.repair.id, amount=held.amount) for held in own]
            data.setdefault("equipment", {})[name] = rows
    return data
