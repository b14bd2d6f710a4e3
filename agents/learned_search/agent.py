"""The agent ``learned-search``: the insertion local search, on job values that were learned."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.baselines.search.insertion import search
from repair_gym.baselines.search.state import SearchState, new_search_state
from repair_gym.errors import check_whole_number
from repair_gym.interface import CompiledScheduler, Shop, Values, scheduler_loop
from repair_gym.jit import by_reference, inlined

from .learned_values import WEIGHT_NAMES, WEIGHTS_DTYPE, value_jobs


class LearnedSearchMemory(NamedTuple):
    """What the search reads, and keeps from one decision to the next."""

    state: SearchState
    weights: NDArray[Any]  # (1,) A record of `WEIGHTS_DTYPE`.
    wave_scratch: NDArray[np.float64]  # (2, take-offs)
    passes: int


@cache
def shipped_weights() -> dict[str, float]:
    """Return the weights that ``benchmarks/tune.py learned-search`` found."""
    return json.loads(Path(__file__).with_name("weights.json").read_text(encoding="utf-8"))


@inlined
def plan(shop: Shop, memory: LearnedSearchMemory, action: Values) -> None:
    """Fill in an action that begins as all ones."""
    state = by_reference(memory.state)
    earliness_bonus = value_jobs(shop, state, memory.weights, memory.wave_scratch)
    search(shop, state, memory.passes, earliness_bonus, action)


class LearnedSearch(CompiledScheduler):
    """Orders the jobs as ``search`` does, by values that were learned.

    Parameters
    ----------
    passes
        The most times that each job is tried in other positions at one decision.
    """

    values_orders = True
    _loop = scheduler_loop(plan)

    def __init__(self, passes: int = 3) -> None:
        self._passes = check_whole_number("passes", passes, 0, 1000)
        self.weights = dict(shipped_weights())

    def _new_memory(self, shop: Shop) -> LearnedSearchMemory:
        state = new_search_state(shop.sizes)
        weights = np.array([tuple(map(self.weights.get, WEIGHT_NAMES))], WEIGHTS_DTYPE)
        wave_scratch = np.zeros((2, len(state.take_offs)))
        return LearnedSearchMemory(state, weights, wave_scratch, self._passes)
