"""The objective in which each job earns its own value, by the first wave that it makes."""

from dataclasses import replace

import numpy as np

from repair_gym.agent import Observation

from ..search.values import wave_values
from .problem import Problem

_STEPS = 100  # Values are rounded to whole steps, and the largest has this many.
_LATER = 1.0


def with_values(problem: Problem, observation: Observation) -> Problem:
    """Return the problem with what each job gains by each wave, over one after the horizon."""
    first = int(observation["next_wave"][0])
    values = wave_values(observation)[problem.aircraft, first : first + problem.waves + 1]
    gains = values - _LATER * values[:, -1:]
    gains[:, -1] = 0
    step = gains.max(initial=0) / _STEPS or 1.0
    return replace(problem, values=np.rint(gains / step).astype(np.int64))
