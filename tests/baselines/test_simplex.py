"""The dual simplex method of `lbbd`'s master, against SciPy's HiGHS."""

import numpy as np
import pytest
from scipy.optimize import linprog

from repair_gym.baselines.benders.simplex import Tableau, optimise, without_fixed
from repair_gym.jit import compiled


@compiled
def reoptimise(parent, is_free, cutoff):
    tableau = without_fixed(parent, is_free)
    optimise(tableau, is_free, cutoff)
    return tableau


def tableau_of(cost, rows, limits):
    """Maximise −cost·x with rows·x ≤ limits. The variables are x, the slacks and a constant."""
    constant = len(cost) + len(rows)
    cells = np.vstack([np.append(0.0, cost), np.column_stack([limits, rows])])
    basic = np.append(constant, len(cost) + np.arange(len(rows)))
    return Tableau(cells, basic, np.append(constant, np.arange(len(cost)))), np.ones(
        constant + 1, bool
    )


def solution(tableau, count):
    values = np.zeros(tableau.basic[0] + 1)
    values[tableau.basic[1:]] = tableau.cells[1:, 0]
    return values[:count]


def test_a_program_by_hand():
    # x + y ≥ 4 and x + 3y ≥ 6 meet at (3, 1), where 2x + 3y is least.
    first, is_free = tableau_of([2, 3], [[-1, -1], [-1, -3]], [-4, -6])
    best = reoptimise(first, is_free, -np.inf)
    assert [best.cells[0, 0], *solution(best, 2)] == pytest.approx([-9, 3, 1])
    assert -9 <= reoptimise(first, is_free, -1.0).cells[0, 0] < -1


def test_each_fixed_variable_leads_to_the_optimum_that_highs_finds():
    outcomes = []
    for seed in range(60):
        draw = np.random.default_rng(seed)
        count, height = draw.integers(2, 12), draw.integers(1, 8)
        # Small whole numbers give many ties and degenerate corners.
        cost, limits = draw.integers(0, 4, count), draw.integers(-4, 4, height)
        rows = draw.integers(-3, 3, (height, count))
        tableau, is_free = tableau_of(cost, rows, limits)
        for fixed in draw.permutation(count):
            tableau = reoptimise(tableau, is_free, -np.inf)
            bounds = [(0, None if free else 0) for free in is_free[:count]]
            reference = linprog(cost, rows, limits, bounds=bounds)
            outcomes.append(reference.success)
            if not reference.success:
                assert tableau.cells[0, 0] == -np.inf
                break
            x = solution(tableau, count)
            assert [-tableau.cells[0, 0], cost @ x] == pytest.approx([reference.fun] * 2, abs=1e-6)
            assert (rows @ x <= limits + 1e-6).all()
            assert (x >= -1e-6).all()
            assert x[~is_free[:count]] == pytest.approx(0, abs=1e-6)
            is_free[fixed] = False
    assert outcomes.count(True) > 100
    assert outcomes.count(False) > 20
