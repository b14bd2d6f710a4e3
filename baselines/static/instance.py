"""An instance: the static problem that an observation poses, together with an objective."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from repair_gym.agent import Observation
from repair_gym.interface import is_working, known_orders

from ..search.job_values import wave_values
from .observed import problem_from_observation
from .problem import Problem

OBJECTIVES = ("flights", "value", "ready")
_STEPS = 100  # Values are rounded to whole steps, and the largest has this many.


class Instance(NamedTuple):
    """What a method solves. All objectives are maximised, so ``ready`` is a negated sum of
    times.
    """

    observation: Observation
    problem: Problem
    objective: str


def build_instance(
    observation: Observation, waves: int | None, objective: str = "flights", until: int = 0
) -> Instance:
    """Return the instance for some of the waves that have not started, or for all."""
    problem = problem_from_observation(observation, waves, visits=objective != "ready", until=until)
    if objective == "value" and problem.waves:
        problem = with_values(problem, observation)
    if objective == "ready" and is_working(observation) and known_orders(observation)[2].any():
        problem = replace(problem, is_exact=False)
    return Instance(observation, problem, objective)


def with_values(problem: Problem, observation: Observation) -> Problem:
    """Return the problem with the values that `search` gives its jobs.

    A job without a due date earns nothing. To credit it with the wave after the horizon would take
    the crew for that as free, and gives less coverage.
    """
    first = int(observation["next_wave"][0])
    values = wave_values(observation)[problem.aircraft, first : first + problem.waves + 1]
    values[:, -1] = 0
    step = values.max(initial=0) / _STEPS
    if step == 0:  # No job is worth anything.
        step = 1.0
    return replace(problem, values=np.rint(values / step).astype(np.int64))
