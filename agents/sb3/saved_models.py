"""What a model's file tells of its environment: the spaces, and the last observation."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm

from repair_gym.environments.observations.feature_names import feature_space
from repair_gym.environments.observations.graph_names import Graphs, graph_sizes
from repair_gym.errors import InputError
from repair_gym.model import InputWarning
from repair_gym.model.facts import Sizes
from repair_gym.model.limits import MAX_TRADES

from ..policies.arguments import DISPATCH, GRAPH, SCHEDULE
from .copied_wrappers import CopiedWrappers
from .training_env import TrainingEnv
from .view import WHAT_TO_PASS, Normalise

_AXES = {
    "duration": ("aircraft", "trades"),
    "needs": ("waves", "types"),
    "order_mask": ("orders",),
    "shift_mask": ("shifts",),
    "link_mask": ("links",),
    "equipment_mask": ("equipment",),
}
# Any padding for shifts gives the dispatch environment its working features.
_WORKING = {"shifts": 1}
# A trained normaliser has counted half the model's steps in one environment, or at least so many.
_ENOUGH_SAMPLES = 64


def check_nothing_is_missing(model: Any, training: TrainingEnv, *, has_wrappers: bool) -> None:
    """Refuse a model whose observations were scaled by something that is not at hand."""
    if training.has_vec_normalize:
        return
    last, unscaled = model._last_obs, model._last_original_obs
    if last is None:  # Loading with an environment forgets it.
        was_normalised = unscaled is not None and isinstance(model, OnPolicyAlgorithm)
    elif _is_within(last, model.observation_space):
        return
    else:
        was_normalised = unscaled is not None and not _is_same(last, unscaled)
    if was_normalised:
        raise InputError(
            "The model was trained under VecNormalize, whose statistics are not in its file. Give "
            "them too: from_sb3(model, VecNormalize.load(path, envs))."
        )
    if last is not None and not has_wrappers:
        raise InputError(f"A wrapper changed the model's observations. {WHAT_TO_PASS}")


def check_statistics_are_trained(model: Any, wraps: Iterable[Any]) -> None:
    """Refuse a normaliser that was made anew: it has seen far fewer steps than the model."""
    least = min(model.num_timesteps / (2 * (model.n_envs or 1)), _ENOUGH_SAMPLES)
    for wrap in wraps:
        if not isinstance(wrap, CopiedWrappers | Normalise):
            continue
        held = wrap.statistics
        for statistics in held.values() if isinstance(held, dict) else [held]:
            is_set_by_hand = statistics.count < 1 and np.any(statistics.mean)
            if statistics.count < least and not is_set_by_hand:
                raise InputError(
                    "The environment normalises its observations, but not with the statistics "
                    "that the model was trained on. Use VecNormalize.load, or give "
                    "NormalizeObservation the obs_rms of the trained wrapper."
                )


def env_id_from_spaces(model: Any) -> str:
    """Return the environment that has this kind of action, and these keys if they are left."""
    if not isinstance(model.action_space, spaces.Discrete):
        return SCHEDULE
    return GRAPH if "order_to_trade" in getattr(model.observation_space, "spaces", ()) else DISPATCH


def padding_from_spaces(model: Any, space: Any, env_id: str) -> dict[str, int]:
    """Return the sizes at which the bare environment has this space, flattened or not."""
    shapes = {key: part.shape for key, part in getattr(space, "spaces", {}).items()}
    sizes: dict[str, int] = {}
    if env_id == SCHEDULE:
        for key, axes in _AXES.items():
            sizes |= zip(axes, shapes.get(key, ()), strict=False)
        if "order_visit" in shapes:
            sizes["named_visits"] = 1
    elif env_id == GRAPH:
        sizes = graph_sizes(shapes) if shapes.keys() >= set(Graphs._fields) else {}
    elif shapes.keys() >= {"aircraft", "trade"}:
        sizes = {"aircraft": shapes["aircraft"][0], "trades": shapes["trade"][0]}
        if "shop_working" in shapes:
            sizes |= _WORKING
    elif isinstance(space, spaces.Box) and isinstance(model.action_space, spaces.Discrete):
        sizes = _flat_dispatch_sizes(model, space)
    if not sizes or sizes.get("trades", 0) > MAX_TRADES:
        raise InputError(f"The model's spaces are not those of a bare {env_id}. {WHAT_TO_PASS}")
    return sizes


def warn_of_unseen_wrappers() -> None:
    """Warn that a wrapper which keeps the spaces leaves no trace in a model's file."""
    warnings.warn(
        "The model has no environment, or a closed one, so it is taken to have been trained "
        'without wrappers or masks of your own, and without epochs="failures". If it had any, its '
        "score will be wrong. To be sure, give its environment: from_sb3(model, env).",
        InputWarning,
        stacklevel=3,
    )


def _flat_dispatch_sizes(model: Any, space: spaces.Box) -> dict[str, int]:
    """Return the sizes of a flattened dispatch observation, or nothing if none fit.

    The entries after the features are the asking trade, one-hot, unless a wrapper added some.
    """
    aircraft = int(model.action_space.n) - 1
    last = model._last_obs if model._last_original_obs is None else model._last_original_obs
    for has_order_table in (True, False):
        without_trades = Sizes(aircraft, 0, 1, 1, orders=1 if has_order_table else 0)
        features = spaces.flatdim(feature_space(without_trades))
        trades = spaces.flatdim(space) - features
        has_marks = last is not None and last.shape[1:] == space.shape
        if trades > 0 and (not has_marks or _marks_one_at_most(last[:, features:])):
            return {"aircraft": aircraft, "trades": trades} | (_WORKING if has_order_table else {})
    return {}


def _marks_one_at_most(marks: Any) -> bool:
    return bool(np.isin(marks, (0, 1)).all() and (marks.sum(-1) <= 1).all())


def _is_within(batch: Any, space: Any) -> bool:
    if isinstance(space, spaces.Dict):
        return all(_is_within(batch[key], part) for key, part in space.items())
    if not isinstance(space, spaces.Box):
        return True
    return bool(np.all((space.low <= batch) & (batch <= space.high)))


def _is_same(first: Any, second: Any) -> bool:
    if isinstance(first, dict):
        return all(_is_same(part, second[key]) for key, part in first.items())
    return np.array_equal(first, second)
