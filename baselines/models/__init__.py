"""The paper's constraints, and the global MIP and CP models that are built from them.

- Due dates and flights (1 to 7): `assignment`, with stronger forms in `flight_table` and `strong`.
- Relaxations of the trades' capacity (20, 22 and 24): `areas`.
- Start times, cumulative constraints and precedences (16 and 17): `starts`.
- The global models: `mip` (Figure 3) and `cp` (Figure 4). `size` refuses those that are too large.
- Work packages: `whole` builds their model from `timeline`, `packages` and `pins`.
"""
