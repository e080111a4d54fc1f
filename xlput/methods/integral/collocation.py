"""The grids, and the linear system that makes an equation hold at each node of one.

The unknowns are a function's values at the nodes. A system of n equations is one flat array:
n columns of n entries, then the right-hand side. A lane is a node, so sums over quadrature points
need no sums across lanes. A row is WIDTH nodes.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import special

from xlput.methods.compiled import Floats, no_refcount, routine, subroutine
from xlput.methods.lanes import WIDTH, Lanes, aligned_zeros, load, repeat, store

# Quadrature points a node, from the coarsest grid to the finest. Grid g has (g + 1) WIDTH nodes,
# and a series of as many terms.
_POINTS = (8, 16, 28, 56, 96)
GRIDS = len(_POINTS)
MOST_TERMS = GRIDS * WIDTH
_MOST_POINTS = max(_POINTS)
# An error at z reaches the price with a weight of about z^this. Radau nodes for that weight make
# the errors between nodes cancel: a hundred times closer than Chebyshev nodes.
_NODE_WEIGHT = (4.0, 5.0, 5.0, 4.0, 4.0)
# Sums are made so many at a time, so that none waits for its last term. It divides all of _POINTS.
_SUMS = 4


class Grid(NamedTuple):
    """A grid's size, and where it begins in the tables."""

    terms: int
    points: int
    first_node: int
    first_point: int
    first_basis: int


class Work(NamedTuple):
    """The table `basis()`, and room for all that a solve writes, so that it allocates nothing."""

    basis: Floats
    h: Floats  # at the nodes
    system: Floats
    h_between: Floats  # at the quadrature points of one row
    slopes: Floats  # of that row's equations, in the unknown at those points
    income_slopes: Floats  # a part of them, until its factor is known
    series: Floats  # on the latest grid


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
    return np.linalg.inv(chebvander(x, x.size - 1)).T.astype(np.float64)


# The grids lie end to end in these tables, which compiled code holds as constants.
NODES = np.concatenate([_radau_nodes(grid) for grid in range(GRIDS)])
POINTS, WEIGHTS = np.concatenate([gauss_legendre(count) for count in _POINTS], axis=1)
_INTERPOLATORS = np.concatenate([_interpolator(grid).ravel() for grid in range(GRIDS)])
_SQUARES = (WIDTH * np.arange(GRIDS + 1)) ** 2
_FIRST_INTERPOLATOR = np.cumsum(_SQUARES)
_FIRST_POINT = np.cumsum((0, *_POINTS))
_FIRST_BASIS = np.cumsum(_SQUARES * (0, *_POINTS))
_ONE_IN_THE_MIDDLE = np.eye(1, 2 * MOST_TERMS, MOST_TERMS).ravel()


def _basis_of(grid: int) -> Floats:
    """By row, quadrature point, node j and lane: the polynomial that is 1 at node j alone."""
    nodes = _radau_nodes(grid)
    w = POINTS[_FIRST_POINT[grid] : _FIRST_POINT[grid + 1]]
    z = np.maximum(nodes.reshape(-1, 1, WIDTH) * (1.0 - w * w)[:, None], nodes[0])
    polynomials = chebvander(2.0 * z - 1.0, nodes.size - 1)
    return np.ravel(_interpolator(grid) @ polynomials.swapaxes(2, 3))


@cache
def basis() -> Floats:
    """What takes values at the nodes to the quadrature points. It is too large for a constant."""
    table = aligned_zeros(1, _FIRST_BASIS[GRIDS])[0]
    return np.concatenate([_basis_of(grid) for grid in range(GRIDS)], out=table)


@subroutine
def make_work(table: Floats) -> Work:
    return Work(
        table,
        aligned_zeros(1, MOST_TERMS)[0],
        aligned_zeros(1, MOST_TERMS * (MOST_TERMS + 1))[0],
        aligned_zeros(1, WIDTH * _MOST_POINTS)[0],
        aligned_zeros(1, WIDTH * _MOST_POINTS)[0],
        aligned_zeros(1, WIDTH * _MOST_POINTS)[0],
        aligned_zeros(1, MOST_TERMS)[0],
    )


@routine
def grid_of(terms: int) -> Grid:
    grid = terms // WIDTH - 1
    first_point = _FIRST_POINT[grid]
    points = _FIRST_POINT[grid + 1] - first_point
    return Grid(terms, points, terms * grid // 2, first_point, _FIRST_BASIS[grid])


@no_refcount
def within_nodes(series: Floats, z: Lanes) -> Lanes:
    """A series counts as constant outside its nodes: beyond them a polynomial swings wildly."""
    return min(max(z, NODES[grid_of(series.size).first_node]), 1.0)


@no_refcount
def interpolate(values: Floats, series: Floats) -> None:
    """Fill in the series that has these values at the nodes of its grid."""
    terms = series.size
    first = _FIRST_INTERPOLATOR[terms // WIDTH - 1]
    for j in range(0, terms, WIDTH):
        term = repeat(0.0)
        for i in range(terms):
            term += values[i] * load(_INTERPOLATORS, first + i * terms + j)
        store(series, j, term)


@no_refcount
def fill_between(work: Work, grid: Grid, row: int) -> None:
    """From `work.h`, find `work.h_between` for the row that begins at the node `row`."""
    stride = WIDTH * grid.terms
    for k in range(0, grid.points, _SUMS):
        place = grid.first_basis + (row * grid.points + WIDTH * k) * grid.terms
        first = second = third = fourth = repeat(0.0)
        for j in range(grid.terms):
            h = work.h[j]
            first += h * load(work.basis, place)
            second += h * load(work.basis, place + stride)
            third += h * load(work.basis, place + 2 * stride)
            fourth += h * load(work.basis, place + 3 * stride)
            place += WIDTH
        store(work.h_between, WIDTH * k, first)
        store(work.h_between, WIDTH * (k + 1), second)
        store(work.h_between, WIDTH * (k + 2), third)
        store(work.h_between, WIDTH * (k + 3), fourth)


@routine
def _identity(row: int, column: int) -> Lanes:
    """The entries of the identity matrix in one column, from `row` on."""
    return load(_ONE_IN_THE_MIDDLE, MOST_TERMS + row - column)


@no_refcount
def fill_row(work: Work, grid: Grid, row: int, diagonal: Lanes) -> None:
    """A row of the matrix, from its slopes in the unknown: at its nodes, and in `work.slopes`."""
    terms = grid.terms
    for j in range(0, terms, _SUMS):
        place = grid.first_basis + row * grid.points * terms + WIDTH * j
        first = diagonal * _identity(row, j)
        second = diagonal * _identity(row, j + 1)
        third = diagonal * _identity(row, j + 2)
        fourth = diagonal * _identity(row, j + 3)
        for k in range(grid.points):
            slope = load(work.slopes, WIDTH * k)
            first += slope * load(work.basis, place)
            second += slope * load(work.basis, place + WIDTH)
            third += slope * load(work.basis, place + 2 * WIDTH)
            fourth += slope * load(work.basis, place + 3 * WIDTH)
            place += WIDTH * terms
        store(work.system, row + j * terms, first)
        store(work.system, row + (j + 1) * terms, second)
        store(work.system, row + (j + 2) * terms, third)
        store(work.system, row + (j + 3) * terms, fourth)


@no_refcount
def solve_system(system: Floats, terms: int) -> None:
    """Gauss-Jordan elimination, which leaves the solution in place of the right-hand side.

    It exchanges no rows. The equation at a node rests on that node and on earlier times, so
    elimination hardly shrinks the diagonal, which serves for the pivots.
    """
    right = terms * terms
    for j in range(terms):
        column = j * terms
        per_pivot = 1.0 / system[column + j]
        for row in range(0, terms, WIDTH):
            multiples = load(system, column + row) * (1.0 - _identity(row, j)) * per_pivot
            later = column + terms
            while later <= right:
                entries = load(system, later + row)
                store(system, later + row, entries - system[np.uintp(later + j)] * multiples)
                later += terms
    for j in range(terms):
        system[right + j] /= system[j * terms + j]
