"""The event-driven shop, compiled with numba."""
