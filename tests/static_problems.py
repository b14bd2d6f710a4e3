"""The static problem of a scenario, for the tests of its parts."""

import numpy as np

from repair_gym.baselines.static.observed import problem_from_observation
from repair_gym.interface import observe


def as_array(problem, due):
    return np.array([problem.waves if wave is None else wave for wave in due.values()], np.int64)


def problem_of(scenario):
    return problem_from_observation(observe(scenario))
