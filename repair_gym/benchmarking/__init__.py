"""The benchmark: fixed episodes of seven suites, and our agents' stored results on them."""
