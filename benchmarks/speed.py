"""Steps a second on one core, with 30 aircraft, against CartPole in the same run.

JSSEnv, job-shop-lib and Jumanji are timed too if they are installed, on 30 jobs with 4 machines.
The rows with two threads need two idle cores.
"""

import argparse
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import loops
import numpy as np
from timing import Work, steps_a_second
from workers import Worker

from repair_gym.terminal import format_table

MACHINES = [loops.GENERATOR.permutation(4).tolist() for _ in range(30)]
DURATIONS = loops.GENERATOR.integers(1, 41, (30, 4)).tolist()


def jssenv(steps: int = 1_000) -> Work:
    from JSSEnv.envs import JssEnv

    jobs = [
        " ".join(map(str, np.column_stack(job).flat))
        for job in zip(MACHINES, DURATIONS, strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance")
        path.write_text("\n".join(["30 4", *jobs]) + "\n", encoding="ascii")
        env = JssEnv({"instance_path": str(path)})
    draws = loops.random_pick(steps, lambda observation, _: observation["action_mask"])
    observation = env.reset()

    def work() -> int:  # Its reset returns no info, so the shared loop does not fit.
        nonlocal observation
        for step in range(steps):
            observation, _, is_over, *_ = env.step(draws(step, observation, None))
            observation = env.reset() if is_over else observation
        return steps

    return work


def job_shop_lib(steps: int = 300) -> Work:
    from job_shop_lib import JobShopInstance
    from job_shop_lib.dispatching import DispatcherObserverConfig
    from job_shop_lib.dispatching.feature_observers import FeatureObserverType
    from job_shop_lib.graphs import build_disjunctive_graph
    from job_shop_lib.reinforcement_learning import SingleJobShopGraphEnv

    graph = build_disjunctive_graph(JobShopInstance.from_matrices(DURATIONS, MACHINES))
    env = SingleJobShopGraphEnv(graph, [DispatcherObserverConfig(FeatureObserverType.IS_READY)])

    def choose(step: int, *_: object) -> tuple[int, int]:
        operations = env.dispatcher.available_operations()
        operation = operations[step % len(operations)]
        return operation.job_id, operation.machine_id

    return loops.stepping(env, choose, steps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jumanji", metavar="PYTHON", help="An interpreter that has Jumanji.")
    python = parser.parse_args().jumanji
    works = {"CartPole-v1": loops.cartpole()}
    for shops in (256, 4096):
        for threads in (1, 2):
            name = f"RepairShopDispatch-v0, {shops} at once, threads={threads}"
            works[name] = loops.dispatch_vector(2**17 // shops, shops, aircraft=30, threads=threads)
    works["RepairShopDispatch-v0"] = loops.dispatch(aircraft=30)
    works["RepairShop-v0"] = loops.schedule(aircraft=30)
    for module, work in (("JSSEnv", jssenv), ("job_shop_lib", job_shop_lib)):
        if find_spec(module):
            works[module] = work()
    with Worker(python or sys.executable) as worker:
        if python or find_spec("jumanji"):
            works["Jumanji's JobShop, 256 at once"] = worker.work("jumanji_loop.job_shop")
        rates = steps_a_second(works)
    rows = [
        [name, f"{rate:,.0f}", f"{rate / rates['CartPole-v1']:.2f}"] for name, rate in rates.items()
    ]
    print(format_table(["environment", "steps a second", "× CartPole"], rows))


if __name__ == "__main__":
    main()
