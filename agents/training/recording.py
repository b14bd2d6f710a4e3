"""Playing one episode with the network inside the compiled simulator, and recording its steps.

A step here is a step of ``RepairShopDispatch-v0`` or ``RepairShopGraph-v0``. Only the network's
inputs are kept, so shops of all sizes and kinds share a rollout without padding.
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

from ..network.inference import Memory, action_at, score_actions
from ..network.kinds import KINDS, Kind
from .teaching import TeacherState, label

STEP = np.dtype(
    [
        ("first", np.int64),  # Its rows of `rows`.
        ("count", np.int32),
        ("choice", np.int32),  # The place of the action among those, or their count for waiting.
        ("action", np.int32),
        ("waves", np.int32),  # The take-offs within the step.
        ("next_check", np.int32),
        ("log_probability", np.float32),
        ("reward", np.float32),
        ("is_over", np.bool_),
    ],
    align=True,
)


class Rollout(NamedTuple):
    """What is played between two updates."""

    steps: NDArray[Any]  # (environments, steps)
    summaries: (
        Float32s  # (environments, steps + 1, the critic's inputs): before each, and after all.
    )
    rows: Float32s  # (any number, a row's inputs)
    labels: NDArray[np.bool_]  # For each row of a taught rollout, whether the teacher starts it.


def _recording(kind: Kind) -> Callable[..., tuple[int, int]]:
    (among_orders, _, observe), write = kind.observer, kind.write

    @compiled
    def play(
        block: Block,
        memory: Memory,
        lesson: TeacherState | None,
        out: Rollout,
        used: int,
        key: RngKey,
    ) -> tuple[int, int]:
        """Fill steps until none is left or the episode is over. Count them, and the rows in use."""
        shop, (steps, summaries, rows, labels) = open_shop(block), out
        for n in range(len(steps) + 1):
            before = shop.head.next_wave
            run_to_next_pick(shop, len(shop.waves), among_orders)
            if n:
                step = steps[n - 1]
                step.reward, step.is_over = shop.head.unpaid, is_over(shop)
                step.waves, shop.head.unpaid = shop.head.next_wave - before, 0.0
            observe(shop, memory.seen)
            count = write(memory)
            for column in range(summaries.shape[1]):
                summaries[n, column] = memory.summary[column]
            if n == len(steps) or (n and is_over(shop)):
                break
            step = steps[n]
            step.first, step.count, step.next_check = used, count, shop.head.next_check
            score_actions(memory, count)
            _sample(memory.logits, step, uniform(key, n))
            step.action = action_at(memory, step.choice, count)
            for place in range(count):
                for column in range(rows.shape[1]):
                    rows[used + place, column] = memory.inputs[place, column]
            if lesson is not None:
                label(shop, lesson, memory.legal[:count], among_orders, labels[used:])
            used += count
            pick(shop, step.action, among_orders)
        return n, used

    return play


@inlined
def _sample(logits: Float32s, step: Any, lot: float) -> None:
    highest, total = logits[0], 0.0
    for logit in logits[: step.count + 1]:
        highest = max(highest, logit)
    for logit in logits[: step.count + 1]:
        total += math.exp(logit - highest)
    choice, left = 0, lot * total - math.exp(logits[0] - highest)
    while left > 0 and choice < step.count:
        choice += 1
        left -= math.exp(logits[choice] - highest)
    step.choice, step.log_probability = choice, logits[choice] - highest - math.log(total)


RECORDERS = {name: _recording(kind) for name, kind in KINDS.items()}
