"""Paired comparison of agents under common random numbers.

Every agent plays the same scenarios with the same seeds. The noise that they share then cancels in
their differences, which are far more precise than their own means. `comparison.py` runs an
evaluation, `scores.py` pairs its episodes, and `statistics.py` gives the confidence intervals.
"""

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
