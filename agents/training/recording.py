"""Playing one episode with the network inside the compiled simulator, and recording its steps.

A step here is a step of ``RepairShopDispatch-v0`` or ``RepairShopGraph-v0``. Only the network's
inputs are kept, and only for the legal actions. So shops of all sizes and kinds share a rollout
buffer without padding.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s
from repair_gym.interface import Block, open_shop
from repair_gym.jit import compiled, inlined
from repair_gym.simulator.drivers.dispatching import pick, run_to_next_pick
from repair_gym.simulator.random_numbers import RngKey, uniform
from repair_gym.simulator.rules.checks import is_over

from ..network.inference import NetworkMemory, action_at, score_actions, softmax_terms
from ..network.kinds import NETWORK_KINDS, NetworkKind
from .teaching import TeacherState, write_labels

STEP = np.dtype(
    [
        ("first", np.int64),  # The first of its rows in the buffer's `rows`.
        ("count", np.int32),  # The number of its rows, which is that of its legal picks.
        ("choice", np.int32),  # The index of the sampled logit. That of waiting is `count`.
        ("action", np.int32),  # The same choice as an action of the environment.
        ("waves", np.int32),  # The number of take-offs within the step.
        ("next_check", np.int32),  # The check that the shop was approaching.
        ("log_probability", np.float32),
        ("reward", np.float32),
        ("is_over", np.bool_),
    ],
    align=True,
)


class RolloutBuffer(NamedTuple):
    """What is played between two updates."""

    steps: NDArray[Any]  # (environments, steps)
    # (environments, steps + 1, a summary's inputs): before each step, and after the last.
    summaries: Float32s
    rows: Float32s  # (capacity, a row's inputs): the legal picks of all steps, one after the other.
    labels: NDArray[np.bool_]  # (capacity,): in imitation, whether the teacher starts each pick.


def _make_recorder(kind: NetworkKind) -> Callable[..., tuple[int, int]]:
    among_orders, _, observe = kind.observer
    write_inputs = kind.write

    @compiled
    def record(
        block: Block,
        memory: NetworkMemory,
        teacher: TeacherState | None,
        buffer: RolloutBuffer,
        rows_used: int,
        key: RngKey,
    ) -> tuple[int, int]:
        """Fill one environment's steps until none is left or the episode is over.

        The buffer's `steps` and `summaries` are those of that environment alone. Return the
        number of steps played, and the number of rows now in use.
        """
        shop = open_shop(block)
        steps, summaries, rows, labels = buffer
        for played in range(len(steps) + 1):
            # The outcome of a step is known once the shop has reached the next pick.
            wave_before = shop.head.next_wave
            run_to_next_pick(shop, len(shop.waves), among_orders)
            if played > 0:
                previous = steps[played - 1]
                previous.reward = shop.head.unpaid
                previous.is_over = is_over(shop)
                previous.waves = shop.head.next_wave - wave_before
                shop.head.unpaid = 0.0

            observe(shop, memory.seen)
            count = write_inputs(memory)
            for column in range(summaries.shape[1]):
                summaries[played, column] = memory.summary[column]
            if played == len(steps) or (played > 0 and is_over(shop)):
                break

            step = steps[played]
            step.first = rows_used
            step.count = count
            step.next_check = shop.head.next_check
            score_actions(memory, count)
            choice, log_probability = _sample(memory.logits[: count + 1], uniform(key, played))
            step.choice = choice
            step.log_probability = log_probability
            step.action = action_at(memory, choice, count)
            for index in range(count):
                for column in range(rows.shape[1]):
                    rows[rows_used + index, column] = memory.inputs[index, column]
            if teacher is not None:
                write_labels(shop, teacher, memory.legal[:count], among_orders, labels[rows_used:])
            rows_used += count
            pick(shop, step.action, among_orders)
        return played, rows_used

    return record


@inlined
def _sample(logits: Float32s, draw: float) -> tuple[int, float]:
    """Return an index drawn from the softmax of the logits, and its log-probability.

    This is inverse transform sampling, for a `draw` that is uniform in [0, 1).
    """
    highest, total = softmax_terms(logits)
    choice = 0
    left = draw * total - math.exp(logits[0] - highest)
    while left > 0 and choice < len(logits) - 1:
        choice += 1
        left -= math.exp(logits[choice] - highest)
    return choice, logits[choice] - highest - math.log(total)


RECORDERS = {env_id: _make_recorder(kind) for env_id, kind in NETWORK_KINDS.items()}
