"""Logic-based Benders decomposition (section 3.2.3): one loop, and the parts that go into it."""
