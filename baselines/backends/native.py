"""Loading OR-Tools' native code, and letting Ctrl-C stop it."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from repair_gym.errors import MissingExtraError

Value = TypeVar("Value")


@contextmanager
def explaining_highs_clash() -> Iterator[None]:
    """Turn the linker's complaint about HiGHS into one that says what to do."""
    try:
        yield
    except ImportError as error:
        if "highs" not in str(error).lower():
            raise
        raise MissingExtraError(
            "OR-Tools cannot load, because it clashes with the HiGHS library that highspy has "
            "loaded into this process (PuLP and cvxpy import highspy too). Version 1.15.1 does "
            'this. Run: pip install "highspy>=1.16.1", or use the two in separate processes.'
        ) from error


def interruptible(solve: Callable[[], Value], stop: Callable[[], object]) -> Value:
    """Return `solve()`. It runs in a thread, since Python sees no signal while native code runs."""
    with ThreadPoolExecutor(1) as pool:
        # Start the thread first: Ctrl-C during its start would leave a solver that nothing stops.
        pool.submit(int).result()
        future = pool.submit(solve)
        try:
            while not wait([future], timeout=0.1).done:  # Windows interrupts no endless wait.
                pass
        finally:
            while not future.done():  # A solver that has not begun yet forgets a request to stop.
                stop()
                wait([future], timeout=0.01)
        return future.result()
