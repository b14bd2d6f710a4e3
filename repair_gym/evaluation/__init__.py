"""Comparing agents on the same episodes."""

from .comparison import evaluate
from .results import Results

__all__ = ["Results", "evaluate"]
