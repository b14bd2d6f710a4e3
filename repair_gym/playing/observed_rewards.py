"""An environment's rewards, as far as its observations tell them."""

import math
from typing import Any, NoReturn

import numpy as np

from ..agent import Observation
from ..errors import InputError
from ..model.facts import FLYING


def coverages(before: Observation | None, after: Observation) -> list[float]:
    """Return the coverage of each wave that took off at the time of the later observation.

    An aircraft that began the episode in the air, and lands with a wave that takes off at time 0,
    cannot be told from that wave's own.
    """
    now = after["time"][0]
    past_starts = after["wave_start"][: after["next_wave"][0]]
    waves = np.flatnonzero(past_starts == now)
    if not len(waves):
        return []
    took_off = after["status"] == FLYING
    if before is not None:
        took_off &= before["lands_at"] <= now
    return [_claim_flyers(after, wave, took_off) for wave in waves.tolist()]


def _claim_flyers(observation: Observation, wave: int, unclaimed: Any) -> float:
    """Return a wave's coverage, and clear the aircraft that fly it from the mask `unclaimed`.

    Of waves that take off and land together, the earlier one gets its aircraft first.
    """
    needs = observation["needs"][wave]
    candidates = unclaimed & (observation["lands_at"] == observation["wave_end"][wave])
    flown = 0
    for aircraft_type, wanted in enumerate(needs):
        is_of_type = observation["aircraft_type"] == aircraft_type
        flyers = np.flatnonzero(candidates & is_of_type)[:wanted]
        unclaimed[flyers] = False
        flown += len(flyers)
    return flown / int(needs.sum()) if needs.any() else 1.0


class UnknownReward(float):
    """Stands for an expected coverage, which no observation tells.

    It depends on whether an aircraft failed on landing or at a take-off in the same instant.
    Arithmetic on it gives NaN, which `check_no_unknown_reward` finds, and comparing it is refused.
    """

    def __new__(cls, _: float = math.nan) -> "UnknownReward":
        return super().__new__(cls, math.nan)

    def _refuse(self, *_: Any) -> NoReturn:
        raise _refusal()

    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = __bool__ = __int__ = _refuse


def check_no_unknown_reward(shown: Any) -> None:
    """Refuse an observation or an info that was computed from an `UnknownReward`."""
    if isinstance(shown, dict):
        shown = list(shown.values())
    if isinstance(shown, tuple | list):
        for part in shown:
            check_no_unknown_reward(part)
    elif _holds_nan(shown):
        raise _refusal()


def _refusal() -> InputError:
    return InputError(
        'The wrappers read the reward, and reward="expected" cannot be told from the public '
        "observation that act gets. Give the agent to evaluate, which pays that reward. Or, if the "
        'reward does not affect what the policy sees or does, give reward="coverage".'
    )


def _holds_nan(value: Any) -> bool:
    if isinstance(value, np.ndarray) and value.dtype.kind != "f":
        return False
    differs = value != value  # Only NaN does. Unlike `np.isnan`, this takes tensors too.
    return bool(differs.any() if hasattr(differs, "any") else differs)
