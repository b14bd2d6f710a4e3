"""The dual simplex method on a dense tableau, for the small linear programs of the master's tree.

All variables are at least 0. The search only ever fixes variables at 0, so a node's tableau is its
parent's with fewer columns, and a few pivots make it optimal again.
"""

from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Flags, Floats, Integers
from repair_gym.jit import allocating, inner

_TOLERANCE = 1e-7
_SMALLEST_PIVOT = 1e-9
_MOST_PIVOTS = 2000


class Tableau(NamedTuple):
    """Row i says: basic[i] = cells[i, 0] − Σ cells[i, j] × nonbasic[j], over j from 1.

    Row 0 is the objective. None of its further cells is negative, so `cells[0, 0]` is always an
    upper bound. `basic[0]` and `nonbasic[0]` name a variable that is never fixed.
    """

    cells: Floats
    basic: Integers
    nonbasic: Integers


@allocating
def without_fixed(tableau: Tableau, is_free: Flags) -> Tableau:
    """Return a copy that has only the columns of the free variables."""
    rows, count = len(tableau.basic), 0
    kept = np.empty(len(tableau.nonbasic), np.int64)
    for column, variable in enumerate(tableau.nonbasic):
        kept[count] = column  # The next column overwrites it, unless its variable is free.
        if is_free[variable]:
            count += 1
    copy = Tableau(np.empty((rows, count)), np.empty(rows, np.int64), np.empty(count, np.int64))
    for column in range(count):
        copy.nonbasic[column] = tableau.nonbasic[kept[column]]
    for row in range(rows):
        copy.basic[row] = tableau.basic[row]
        for column in range(count):
            copy.cells[row, column] = tableau.cells[row, np.uint64(kept[column])]
    return copy


@inner
def optimise(tableau: Tableau, is_free: Flags, cutoff: float) -> int:
    """Pivot until the solution is optimal or the bound is below `cutoff`. Return the pivots.

    If there is no solution, the bound becomes minus infinity.
    """
    for pivots in range(_MOST_PIVOTS):
        row = _leaving_row(tableau, is_free)
        if row == 0 or tableau.cells[0, 0] < cutoff:
            return pivots
        column = _entering_column(tableau, is_free, row)
        if column == 0:
            tableau.cells[0, 0] = -np.inf
            return pivots
        _pivot(tableau, row, column)
    return _MOST_PIVOTS


@inner
def _leaving_row(tableau: Tableau, is_free: Flags) -> int:
    """Return the row whose basic variable most violates its bounds, or 0 if none does."""
    worst, largest = 0, _TOLERANCE
    for row in range(1, len(tableau.basic)):
        value = tableau.cells[row, 0]
        error = -value if is_free[tableau.basic[row]] else abs(value)
        if error > largest:
            worst, largest = row, error
    return worst


@inner
def _entering_column(tableau: Tableau, is_free: Flags, row: int) -> int:
    """Do the dual ratio test. Return the entering column, or 0 if the program is infeasible."""
    cells, best, cost, size = tableau.cells, 0, 1.0, 0.0
    sign = 1.0 if cells[row, 0] > 0 else -1.0
    for column in range(1, len(tableau.nonbasic)):
        step = sign * cells[row, column]
        price = max(cells[0, column], 0.0) + 1e-12  # Among ties, the largest step is the safest.
        is_cheaper = step > _SMALLEST_PIVOT and price * size < cost * step
        if is_cheaper and is_free[tableau.nonbasic[column]]:
            best, cost, size = column, price, step
    return best


@inner
def _pivot(tableau: Tableau, row: int, column: int) -> None:
    """Exchange the basic variable of a row with the nonbasic variable of a column."""
    cells, leaving = tableau.cells, tableau.cells[row]
    scale, leaving[column] = 1 / leaving[column], 1.0
    for index in range(len(leaving)):
        leaving[index] *= scale
    for other in range(len(cells)):
        line, factor = cells[other], cells[other, column]
        if other != row and factor != 0:
            line[column] = 0.0
            for index in range(len(leaving)):
                line[index] -= factor * leaving[index]
    tableau.basic[row], tableau.nonbasic[column] = tableau.nonbasic[column], tableau.basic[row]
