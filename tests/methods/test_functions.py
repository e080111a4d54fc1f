"""The special functions and the linear algebra on lanes, against SciPy and NumPy."""

import numba
import numpy as np
import pytest
from scipy import special, stats

from xlput.methods.functions import chebyshev, exp, expm1, normal
from xlput.methods.integral.collocation import (
    MOST_TERMS,
    NODES,
    POINTS,
    basis,
    fill_between,
    fill_row,
    grid_of,
    interpolate,
    make_work,
    solve_system,
)
from xlput.methods.lanes import WIDTH, load, repeat, store


@numba.njit
def _functions(x, log_weight):
    out = np.empty((4, x.size))
    for k in range(0, x.size, WIDTH):
        below, density = normal(load(x, k), repeat(log_weight))
        store(out[0], k, exp(load(x, k)))
        store(out[1], k, expm1(load(x, k)))
        store(out[2], k, below)
        store(out[3], k, density)
    return out


@numba.njit
def _algebra(values, z, system):
    series = np.empty(values.size)
    interpolate(values, series)
    solve_system(system, values.size)
    return chebyshev(series, z), system[-values.size :]


@numba.njit
def _tables(table, values, slopes, diagonal):
    """The values at each row's quadrature points, and the matrix that has these slopes."""
    work = make_work(table)
    grid = grid_of(values.size)
    between = np.empty_like(slopes)
    for j in range(values.size):
        work.h[j] = values[j]
    for row in range(0, grid.terms, WIDTH):
        fill_between(work, grid, row)
        for k in range(0, WIDTH * grid.points, WIDTH):
            store(between, row * grid.points + k, load(work.h_between, k))
            store(work.slopes, k, load(slopes, row * grid.points + k))
        fill_row(work, grid, row, load(diagonal, row))
    return between, work.system[: grid.terms**2]


@pytest.mark.parametrize("log_weight", [0.0, 100.0])
def test_exp_and_the_normal_distribution_keep_their_relative_accuracy(log_weight):
    sizes = np.append(np.geomspace(1e-300, 0.1, 96), np.linspace(0.0, 37.0, 800))
    x = np.append(sizes, -sizes)
    weighted = np.exp(log_weight + np.array([special.log_ndtr(x), stats.norm.logpdf(x)]))
    expected = [np.exp(x), np.expm1(x), *weighted]
    np.testing.assert_allclose(_functions(x, log_weight), expected, rtol=1e-12)


@pytest.mark.parametrize("terms", range(WIDTH, MOST_TERMS + 1, WIDTH))
def test_each_grid_interpolates_a_polynomial_and_solves_a_system(terms):
    first = sum(range(WIDTH, terms, WIDTH))
    matrix, right = np.split(np.random.default_rng(0).normal(size=(terms + 1, terms)), [terms])
    matrix += terms * np.eye(terms)  # the pivots are taken from the diagonal
    values = NODES[first : first + terms] ** (terms - 1)
    value, solution = _algebra(values, 0.9, np.append(matrix, right))
    assert value == pytest.approx(0.9 ** (terms - 1), abs=1e-10)
    np.testing.assert_allclose(solution, np.linalg.solve(matrix.T, right[0]), atol=1e-10)


@pytest.mark.parametrize("terms", range(WIDTH, MOST_TERMS + 1, WIDTH))
def test_the_table_takes_a_polynomial_to_the_quadrature_points(terms):
    grid = grid_of(terms)
    nodes = NODES[grid.first_node :][:terms]
    w = POINTS[grid.first_point :][: grid.points]
    z = np.maximum(nodes.reshape(-1, 1, WIDTH) * (1.0 - w**2)[:, None], nodes[0])
    rng = np.random.default_rng(1)
    polynomial = np.polynomial.Legendre(rng.normal(size=terms), domain=[0.0, 1.0])
    slopes = rng.normal(size=z.shape)
    diagonal = rng.normal(size=terms)

    between, matrix = _tables(basis(), polynomial(nodes), slopes.ravel(), diagonal)
    np.testing.assert_allclose(between, polynomial(z).ravel(), atol=1e-9)
    sums = (slopes * polynomial(z)).sum(axis=1).ravel() + diagonal * polynomial(nodes)
    np.testing.assert_allclose(polynomial(nodes) @ matrix.reshape(terms, terms), sums, atol=1e-9)
