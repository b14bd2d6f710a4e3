"""``repair-gym train``."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Json
from .output import note, print_json


def train(
    config: Annotated[
        str,
        typer.Argument(metavar="[CONFIG]", help="A YAML file, or a built-in name (see `list`)."),
    ] = "default",
    steps: Annotated[int | None, typer.Option(min=1, metavar="N", help="Steps in all.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="The random seed.")] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The run's folder. A run in it is resumed.")
    ] = Path("runs/agent"),
    scenario: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="SCENARIO", help="Train on this shop. May be repeated."),
    ] = None,
    start_from: Annotated[
        str | None, typer.Option(metavar="AGENT", help="Fine-tune ppo, or another run's agent.")
    ] = None,
    json: Json = False,
) -> None:
    """Train an agent, which --agent DIR then uses."""
    from .. import agents
    from ..agents.training.checkpoints import read_curve

    agents.train(config, out=out, scenarios=scenario, steps=steps, seed=seed, start_from=start_from)
    curve = read_curve(out)
    best = curve.loc[curve["validation"].idxmax()]
    trained = int(curve["steps"].max())
    kept = int(best["steps"])
    score = float(best["validation"])
    if json:
        print_json({"agent": str(out), "steps": trained, "best_steps": kept, "validation": score})
    else:
        print(
            f"Trained {trained:,} steps. Kept step {kept:,}, with validation coverage {score:.3f}."
        )
    note(f"Compare it: repair-gym evaluate --agent lbbd:P31 --agent {out}")
