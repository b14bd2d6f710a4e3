"""How long `train` takes, from starting Python, until its best policy is 5% over LBBD.

Training runs undisturbed, and each policy that it stores is copied. Afterwards this version scores
the copies on the benchmark's episodes of ``paper-dynamic``, against the stored ones of LBBD.
"""

import subprocess
import time
from pathlib import Path

import numpy as np

from repair_gym import evaluate
from repair_gym.benchmarking import protocol, stored

SUITE, GAIN = "paper-dynamic", 0.05
TERMS = protocol.PROTOCOL[SUITE]
FILES = ("agent.json", "weights.npz")


def watch(training: subprocess.Popen[bytes], run: Path) -> tuple[dict[float, Path], float]:
    """Wait for a run that has just begun. Return each best policy by its time, and the end."""
    began, copies, last, is_running = time.perf_counter(), {}, None, True
    while is_running:
        time.sleep(0.1)
        is_running = training.poll() is None
        if not all((run / name).exists() for name in FILES):
            continue
        contents = [(run / name).read_bytes() for name in FILES]
        if contents != last:
            copy = copies[time.perf_counter() - began] = Path(f"{run}-{len(copies)}")
            copy.mkdir()
            for name, content in zip(FILES, last := contents, strict=True):
                (copy / name).write_bytes(content)
    if training.returncode:
        raise SystemExit("Training failed, with the error above.")
    return copies, time.perf_counter() - began


def lbbd_coverage() -> float:
    """Return the mean score of LBBD's stored episodes."""
    if (lbbd := stored.load(SUITE).get(protocol.REFERENCE)) is None:
        raise SystemExit(f"The episodes of {protocol.REFERENCE} are missing. {stored.REMEDY}")
    return float(np.mean([record["coverage"][: TERMS.first_waves] for record in lbbd.records()]))


def first_over(lbbd: float, copies: dict[float, Path]) -> float:
    """Return the time of the first policy that is far enough ahead, or NaN if none is."""
    for moment, folder in copies.items():
        results = evaluate(SUITE, folder, seed=protocol.SEED, progress=False, **TERMS._asdict())
        if results.summary["coverage"].iloc[0] >= (1 + GAIN) * lbbd:
            return moment
    return np.nan
