"""`train`: from a config to a folder that holds the best policy so far."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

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

from ..network.inference import with_extra_layers
from ..network.kinds import NETWORK_KINDS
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
    listed = listed_callbacks(callbacks)
    chosen = load_config(config, settings)
    source = scenarios or chosen.scenarios
    own_shops = load_scenarios(source) if source else []
    if source and settings.get("kinds"):
        raise InputError("kinds chooses generated shops, so it cannot go with your own scenarios.")
    if scenarios:
        chosen = chosen.model_copy(update={"scenarios": source_names(scenarios) or []})
    start = _starting_point(chosen)
    if start and settings.get("width") not in (None, start.description.width):
        width = start.description.width
        warn("width", f"Is not used, since {chosen.start_from} has the width {width}.")
    inputs = {
        "scenarios": [shop.fingerprint() for shop in own_shops],
        "start_from": fingerprint(start.weights) if start else None,
    }
    with locked_folder(Path(out)), _ONE_RUN_AT_A_TIME:
        folder = RunFolder(Path(out), chosen, inputs)
        if folder.steps < chosen.steps:
            shops = own_shops or GeneratedShops("training", chosen.kinds, chosen.training_shops)
            count = min(_VALIDATION_SHOPS, chosen.validation_episodes)
            validation_shops = own_shops or GeneratedShops("validation", chosen.kinds, count)
            with one_thread():
                _learn(chosen, shops, validation_shops, start, folder, progress, listed)
        folder.publish()
    return load_agent(Path(out))


class _WarmStart(NamedTuple):
    """The trained network from which a run starts."""

    description: Description
    weights: Weights


def _starting_point(config: TrainingConfig) -> _WarmStart | None:
    """Return the network that ``start_from`` names, if any.

    ``ppo`` stands for the shipped network that was trained by PPO on the run's environment.
    """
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
    return _WarmStart(description, weights)


def _largest_sizes(*groups: Sequence[Scenario]) -> Sizes:
    """Return the largest size on each axis among some groups of shops."""
    all_sizes = [sizes_of(shop) for shops in groups for shop in shops]
    return Sizes(*(max(axis) for axis in zip(*all_sizes, strict=True)))


def _describe(
    config: TrainingConfig, start: _WarmStart | None, *shops: Sequence[Scenario]
) -> Description:
    """Return the network of a new run, in the lowest format that can hold it."""
    fields: dict[str, Any] = {
        "environment": config.environment,
        "width": start.description.width if start else config.width,
    }
    if config.environment == "RepairShopGraph-v0":
        return Description(format=3, **fields)
    if config.environment == "RepairShopDispatch-v0":
        return Description(format=2, **fields)
    if start:  # A network with a fixed input keeps its sizes.
        return start.description
    sizes = _largest_sizes(*shops)
    if sizes.named_visits:
        return Description(format=4, sizes=sizes[:10], **fields)
    if sizes.packages:
        return Description(format=3, sizes=sizes[:9], **fields)
    if sizes.has_order_table:
        return Description(format=2, sizes=sizes[:6], **fields)
    return Description(format=1, sizes=sizes[:4], **fields)


def _learn(
    config: TrainingConfig,
    shops: Sequence[Scenario],
    validation_shops: Sequence[Scenario],
    start: _WarmStart | None,
    folder: RunFolder,
    progress: bool,
    callbacks: list[BaseCallback | Listener],
) -> None:
    description = folder.description or _describe(config, start, shops, validation_shops)
    if description.sizes:
        check_fits(_largest_sizes(shops, validation_shops), Sizes(*description.sizes))
    # A resumed run gets new episodes, and not those that it began with.
    seed = derive_seed("training run", config.seed, folder.steps) % 2**31
    model = make_model(config, description, shops, seed)
    if folder.checkpoint:
        set_weights(model, folder.checkpoint)
        set_optimiser(model, folder.checkpoint)
    elif start:
        kind = NETWORK_KINDS.get(config.environment)
        set_weights(model, with_extra_layers(start.weights, kind) if kind else start.weights)
    model.num_timesteps = folder.steps
    validation = Validation(validation_shops, config.validation_episodes)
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
