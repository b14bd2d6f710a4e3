"""Loading OR-Tools, which fails if another library has loaded another version of HiGHS."""

from collections.abc import Iterator
from contextlib import contextmanager

from repair_gym.errors import MissingExtraError


@contextmanager
def naming_clashes() -> Iterator[None]:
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
