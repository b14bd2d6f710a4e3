"""The benchmark: fixed episodes of seven suites, and our agents' stored results on them."""

from .placing import benchmark
from .results import BenchmarkResults

__all__ = ["BenchmarkResults", "benchmark"]
