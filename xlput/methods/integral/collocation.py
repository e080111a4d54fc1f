"""The grids, and the linear system that makes an equation hold at each node of one.

A system of n equations is one flat array: n columns of n entries, then the right-hand side.
A lane is a node, so sums over quadrature points need no sums across lanes.
"""

from functools import cache

import numpy as np
from scipy import special

from xlput.methods.compiled import Floats, routine
from xlput.methods.lanes import WIDTH, Lanes, load, repeat, store

# Nodes and quadrature points a node, from the coarsest grid to the finest. Grid g has a series of
# (g + 1) WIDTH terms.
_POINTS = (8, 16, 26, 56, 96)
GRIDS = len(_POINTS)
MOST_TERMS = GRIDS * WIDTH
# An error at z reaches the price with a weight of about z^this. Radau nodes for that weight make
# the errors between nodes cancel: a hundred times closer than Chebyshev nodes.
_NODE_WEIGHT = (4.0, 5.0, 5.0, 4.0, 4.0)


def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1.0) / 2.0, weights / 2.0


@cache
def _radau_nodes(grid: int) -> Floats:
    inner, _ = special.roots_jacobi((grid + 1) * WIDTH - 1, 1.0, _NODE_WEIGHT[grid])
    return np.append((inner + 1.0) / 2.0, 1.0)


def _interpolator(grid: int) -> Floats:
    """Row i is the series that is 1 at node i and 0 at the others."""
    x = 2.0 * _radau_nodes(grid) - 1.0
    return np.linalg.inv(np.polynomial.chebyshev.chebvander(x, x.size - 1)).T.astype(np.float64)


# The grids lie end to end in these tables, which compiled code holds as constants.
NODES = np.concatenate([_radau_nodes(grid) for grid in range(GRIDS)])
POINTS, WEIGHTS = np.concatenate([gauss_legendre(count) for count in _POINTS], axis=1)
_INTERPOLATORS = np.concatenate([_interpolator(grid).ravel() for grid in range(GRIDS)])
_FIRST_INTERPOLATOR = np.cumsum((WIDTH * np.arange(GRIDS)) ** 2)
_FIRST_POINT = np.cumsum((0, *_POINTS))


@routine
def grid_of(terms: int) -> tuple[int, int, int]:
    """For a series of so many terms: its first node, first quadrature point and count of points."""
    grid = terms // WIDTH - 1
    first = _FIRST_POINT[grid]
    return terms * grid // 2, first, _FIRST_POINT[grid + 1] - first


@routine
def within_nodes(series: Floats, z: Lanes) -> Lanes:
    """A series counts as constant outside its nodes: beyond them a polynomial swings wildly."""
    return min(max(z, NODES[grid_of(series.size)[0]]), 1.0)


@routine
def interpolate(values: Floats) -> Floats:
    """The series with these values at the nodes."""
    terms = values.size
    series = np.empty(terms)
    first = _FIRST_INTERPOLATOR[terms // WIDTH - 1]
    for j in range(0, terms, WIDTH):
        term = repeat(0.0)
        for i in range(terms):
            term += values[i] * load(_INTERPOLATORS, first + i * terms + j)
        store(series, j, term)
    return series


@routine
def add_terms(system: Floats, terms: int, row: int, z: Lanes, weight: Lanes) -> None:
    """Add weight T_j(2z - 1) to column j, for each j, in the lanes' rows from `row` on."""
    x = 4.0 * z - 2.0
    term = weight
    before = 0.5 * x * weight
    for place in range(row, terms * terms, terms):
        store(system, place, load(system, place) + term)
        term, before = x * term - before, term


@routine
def solve_system(system: Floats, terms: int) -> Floats:
    """Gauss-Jordan elimination with partial pivoting. It destroys the system."""
    rows = np.empty(terms, np.intp)
    solution = np.empty(terms)
    for i in range(terms):
        rows[i] = i
    for j in range(terms):
        column = j * terms
        best = j
        largest = 0.0
        for i in range(j, terms):
            size = abs(system[column + rows[i]])
            if size > largest:
                best = i
                largest = size
        pivot = rows[best]
        rows[best], rows[j] = rows[j], pivot
        solution[j] = 1.0 / system[column + pivot]
        system[column + pivot] = 0.0
        for later in range(column + terms, system.size, terms):
            factor = repeat(system[later + pivot] * solution[j])
            for i in range(0, terms, WIDTH):
                store(
                    system, later + i, load(system, later + i) - factor * load(system, column + i)
                )
    for j in range(terms):
        solution[j] *= system[terms * terms + rows[j]]
    return solution
