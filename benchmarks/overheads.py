"""Start-up times, and the gain from a second job."""

import os
import subprocess
import sys
import tempfile

from timing import parser_for, seconds

from repair_gym import evaluate

FIRST_STEP = (
    "import gymnasium; env = gymnasium.make('repair_gym:{}'); env.reset(seed=0); "
    "env.step(env.action_space.sample())"
)


def python_seconds(*arguments: str, repeats: int = 3, **variables: str) -> float:
    def run() -> None:
        command = [sys.executable, *arguments]
        subprocess.run(command, env=os.environ | variables, check=True, capture_output=True)

    return min(seconds(run) for _ in range(repeats))


def start_up() -> None:
    print(f"import gymnasium, for scale: {python_seconds('-c', 'import gymnasium'):.2f} s")
    print(f"repair-gym --help: {python_seconds('-m', 'repair_gym', '--help'):.2f} s")
    for name in ("RepairShop-v0", "RepairShopDispatch-v0"):
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (
                python_seconds("-c", FIRST_STEP.format(name), repeats=n, NUMBA_CACHE_DIR=cache)
                for n in (1, 3)
            )
        print(f"First step of {name}: {warm:.1f} s, or {cold:.1f} s with a cold cache")


def second_job() -> None:
    one, two = (
        seconds(
            lambda jobs=jobs: evaluate(
                "paper-dynamic", "lbbd", episodes=4, jobs=jobs, progress=False
            )
        )
        for jobs in (1, 2)
    )
    print(f"Two jobs are {one / two:.2f} times as fast as one ({two:.0f} s against {one:.0f} s)")


if __name__ == "__main__":
    for part in parser_for(__doc__, [start_up, second_job]).parse_args().parts:
        part()
