"""How long `plan` takes: a what-if on the example shop, and a hangar with 1,461 work orders.

Each command runs twice, and the second time counts, so the cache of compiled code is warm.
Give an agent's name as the argument to measure that one.
"""

import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import psutil

from repair_gym import Scenario, save_scenario


def hangar(orders: int = 1461, seed: int = 0) -> Scenario:
    """Return three airliners on heavy checks: 17 trades on day shifts, and 120 days of flying.

    The shop is invented. A few trades have most of the work, and a few orders take weeks.
    """
    generator, now = np.random.default_rng(seed), datetime(2027, 3, 1, 6)
    shares = 0.72 ** np.arange(17)
    trades = [f"trade {place + 1}" for place in range(len(shares))]
    future = {"median_duration": 1.6, "mean_duration": 4.2, "max_crew": 1, "duration_spread": 0.3}
    return Scenario.model_validate(
        {
            "name": "hangar",
            "now": now,
            "trades": [
                {"name": name, "capacity": 2, "probability": 0.1, **future} for name in trades
            ],
            "shifts": [
                {"trade": name, "days": "Mon-Fri", "start": "06:00", "end": "18:00"}
                for name in trades
            ],
            "aircraft": [
                {"name": name, "type": "airliner", "failure_rate": 0.02} for name in "ABC"
            ],
            "waves": [
                {"start": now + timedelta(day, hours=2), "end": "20:00", "needs": {"airliner": 3}}
                for day in range(120)
            ],
            "repairs": [
                {
                    "id": f"TC-{number:04}",
                    "aircraft": str(generator.choice(list("ABC"))),
                    "trade": str(generator.choice(trades, p=shares / shares.sum())),
                    "duration": max(round(generator.lognormal(np.log(1.6), 1.3), 2), 0.1),
                    "crew": 1,
                }
                for number in range(orders)
            ],
            "checks": {"pre_flight_factor": 1, "post_flight_factor": 3, "wear_percent": 0},
        }
    )


def measure(label: str, *arguments: object) -> None:
    command = [sys.executable, "-m", "repair_gym", "plan", *map(str, arguments)]
    for _ in range(2):
        began, used = time.perf_counter(), children_seconds()
        subprocess.run(command, check=True, capture_output=True)
    took, used = time.perf_counter() - began, children_seconds() - used
    print(f"{label}: {took:.1f} s, with {used:.1f} s of processor time")


def children_seconds() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


if __name__ == "__main__":
    agent = [f"--agent={name}" for name in sys.argv[1:2]]
    measure("flight-line with --what-if", "flight-line", "--what-if", *agent)
    with tempfile.TemporaryDirectory() as folder:
        shop, board = Path(folder, "hangar.json"), Path(folder, "board.html")
        save_scenario(hangar(), shop)
        measure("1,461 work orders, with the board", shop, "--out", board, "--force", *agent)
