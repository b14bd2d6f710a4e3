"""Jumanji's JobShop with random legal actions, all inside one compiled scan.

It imports nothing of repair-gym, so it can run in an environment that has only Jumanji.
"""

import os
from typing import Any

from timing import Work


def job_shop(steps: int = 200, shops: int = 256) -> Work:
    """Return work on shops of 30 jobs and 4 machines. A shop that ends gets a new instance."""
    if hasattr(os, "sched_setaffinity"):  # Before JAX starts its threads, keep them to one core.
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    import jax
    from jumanji.environments import JobShop
    from jumanji.environments.packing.job_shop.generator import RandomGenerator
    from jumanji.wrappers import VmapAutoResetWrapper

    generator = RandomGenerator(num_jobs=30, num_machines=4, max_num_ops=4, max_op_duration=40)
    env = VmapAutoResetWrapper(JobShop(generator))
    state = env.reset(jax.random.split(jax.random.PRNGKey(0), shops))
    # As in our own loop, the lots are drawn beforehand. A machine idles only if it has no job.
    lots = jax.random.randint(jax.random.PRNGKey(1), (64, shops, 4, 31), 2, 256).astype("uint8")
    lots = lots.at[..., -1].set(1)

    @jax.jit
    def run(state: Any, lots: Any) -> Any:
        def step(state: Any, number: Any) -> tuple[Any, Any]:
            action = (state[1].observation.action_mask * lots[number % 64]).argmax(-1)
            state = env.step(state[0], action)
            return state, state[1].reward

        return jax.lax.scan(step, state, jax.numpy.arange(steps))

    def work() -> int:
        nonlocal state
        state, _ = jax.block_until_ready(run(state, lots))
        return steps * shops

    return work
