"""`train`: from a config to a folder that holds the best policy so far."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from repair_gym.agent import Agent
from repair_gym.errors import InputError, needs_extra
from repair_gym.folders import locked_folder
from repair_gym.model import Scenario
from repair_gym.model.errors import warn
from repair_gym.model.facts import Sizes
from repair_gym.progress import progress_bar
from repair_gym.seeds import derive_seed
from repair_gym.simulator.state.loading import sizes_of
from repair_gym.suites import ScenarioSource, load_scenarios, source_names

from ..network.inference import extended
from ..network.kinds import KINDS
from ..network.loading import load_agent, read_agent
from ..network.storage import Description, Weights, fingerprint
from ..padding import check_fits
from .checkpoints import TENSORBOARD, RunFolder
from .config import TrainingConfig, load_config
from .shops import GeneratedShops
from .validation import Validation

with needs_extra("train", "Training"):
    import tensorboard  # noqa: F401 (Stable-Baselines3 would only find it missing later.)
    from stable_baselines3.common.callbacks import BaseCallback

    from .models import make_model, one_thread, set_optimiser, set_weights
    from .monitor import Callbacks, Listener, Monitor, listed_callbacks, tensorboard_logger

_VALIDATION_SHOPS = 250
# Stable-Baselines3 draws from the global generators of numpy and torch, so threads take turns.
_ONE_RUN_AT_A_TIME = threading.RLock()


def train(
    config: str | Path = "default",
    *,
    out: str | Path,
    scenarios: ScenarioSource | None = None,
    progress: bool = True,
    callbacks: Callbacks | None = None,
    **settings: Any,
) -> Agent:
    """Train a policy, or go on with the run in `out`, and return the best one.

    Parameters
    ----------
    config
        A YAML file, or the name of one that ships.
    out
        The run's folder, which `make_agent` and ``--agent`` accept.
    scenarios
        Shops to train on, in place of the config's.
    progress
        Show a progress bar on standard error.
    callbacks
        One callback, or a list. A Stable-Baselines3 ``BaseCallback`` works as it does in
        ``learn``. A function is called after each validation with ``(point, agent)``: the new row
        of ``progress.csv`` as a dict, and the current policy. Either kind stops the run by
        returning False.
    **settings
        Any key of a config, such as ``steps``, ``seed`` or ``start_from``.

    Returns
    -------
    Agent
        The policy with the best validation score so far.

    Raises
    ------
    InputError
        If a setting cannot be used, or `out` holds a run with other settings or is in use.

    Examples
    --------
    >>> import tempfile
    >>> from repair_gym.agents import train
    >>> def show(point, agent):
    ...     print("validated at step", point["steps"])
    >>> small = {"environments": 2, "rollout_steps": 8, "batch_size": 16, "progress": False}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     agent = train(out=folder, scenarios="toy", steps=32, callbacks=show, **small)
    validated at step 0
    validated at step 32
    """
    hooks = listed_callbacks(callbacks)
    chosen = load_config(config, settings)
    source = scenarios or chosen.scenarios
    own_shops = load_scenarios(source) if source else []
    if source and settings.get("kinds"):
        raise InputError("kinds chooses generated shops, so it cannot go with your own scenarios.")
    if scenarios:
        chosen = chosen.model_copy(update={"scenarios": source_names(scenarios) or []})
    start = _starting_point(chosen)
    if start and settings.get("width") not in (None, start[0].width):
        warn("width", f"Is not used, since {chosen.start_from} has the width {start[0].width}.")
    inputs = {
        "scenarios": [shop.fingerprint() for shop in own_shops],
        "start_from": fingerprint(start[1]) if start else None,
    }
    with locked_folder(Path(out)), _ONE_RUN_AT_A_TIME:
        folder = RunFolder(Path(out), chosen, inputs)
        if folder.steps < chosen.steps:
            shops = own_shops or GeneratedShops("training", chosen.kinds, chosen.training_shops)
            count = min(_VALIDATION_SHOPS, chosen.validation_episodes)
            unseen = own_shops or GeneratedShops("validation", chosen.kinds, count)
            with one_thread():
                _learn(chosen, shops, unseen, start, folder, progress, hooks)
        folder.publish()
    return load_agent(Path(out))


def _starting_point(config: TrainingConfig) -> tuple[Description, Weights] | None:
    """On either environment of picks, ``ppo`` is our best network from the reward for that one."""
    name, environment = config.start_from, config.environment
    if not name:
        return None
    is_for_dispatch = (name, environment) == ("ppo", "RepairShopDispatch-v0")
    description, weights = read_agent("ppo-dispatch" if is_for_dispatch else name)
    if description.environment != environment:
        raise InputError(
            f"{name} was trained on {description.environment}, so it cannot start a run on "
            f"{environment}."
        )
    return description, weights


def _largest(*groups: Sequence[Scenario]) -> Sizes:
    return Sizes(*map(max, zip(*(sizes_of(s) for shops in groups for s in shops), strict=True)))


def _describe(
    config: TrainingConfig, start: Description | None, *shops: Sequence[Scenario]
) -> Description:
    """Return the network of a new run."""
    width = start.width if start else config.width
    if kind := KINDS.get(config.environment):
        first: Any = 3 if kind.observer.among_orders else 2
        return Description(format=first, environment=config.environment, width=width)
    sizes = _largest(*shops)
    # Each format holds more of the sizes, and the lowest that will do is written.
    if sizes.named_visits:
        version, axes = 4, 10
    elif sizes.packages:
        version, axes = 3, 9
    else:
        version, axes = (2, 6) if sizes.has_order_table else (1, 4)
    fresh = {"format": version, "width": width, "sizes": sizes[:axes]}
    return start or Description.model_validate(fresh | {"environment": config.environment})


def _learn(
    config: TrainingConfig,
    shops: Sequence[Scenario],
    unseen: Sequence[Scenario],
    start: tuple[Description, Weights] | None,
    folder: RunFolder,
    progress: bool,
    callbacks: list[BaseCallback | Listener],
) -> None:
    description = folder.description or _describe(
        config, start[0] if start else None, shops, unseen
    )
    if description.sizes:
        check_fits(_largest(shops, unseen), Sizes(*description.sizes))
    # A resumed run gets new episodes, and not those that it began with.
    seed = derive_seed("training run", config.seed, folder.steps) % 2**31
    model = make_model(config, description, shops, seed)
    if folder.checkpoint:
        set_weights(model, folder.checkpoint)
        set_optimiser(model, folder.checkpoint)
    elif start:
        kind = KINDS.get(config.environment)
        set_weights(model, extended(start[1], kind) if kind else start[1])
    model.num_timesteps = folder.steps
    validation = Validation(unseen, config.validation_episodes)
    with (
        tensorboard_logger(folder.path / TENSORBOARD) as logger,
        progress_bar("Training" if progress else None, config.steps, folder.steps) as advance,
    ):
        model.set_logger(logger)
        listeners = [each for each in callbacks if not isinstance(each, BaseCallback)]
        hooks: list[BaseCallback] = [
            Monitor(config, description, validation, folder, advance, listeners)
        ]
        hooks += [each for each in callbacks if isinstance(each, BaseCallback)]
        steps = config.rollouts * config.rollout_size - folder.steps
        model.learn(steps, hooks, reset_num_timesteps=False)
