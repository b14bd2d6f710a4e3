"""Comparing agents on the same episodes."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names

if TYPE_CHECKING:
    from .comparison import evaluate
    from .results import Results

__all__ = ["Results", "evaluate"]

# Loaded on first use, since `plan` plays episodes too, and has no need of pandas.
__getattr__ = lazy_names(__name__, {"evaluate": ".comparison", "Results": ".results"})


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
