"""The benchmark: suites of shops, and our agents' stored results on them."""

from .comparison import benchmark
from .results import BenchmarkResults

__all__ = ["BenchmarkResults", "benchmark"]
