"""The compact derivatives against the paper's matrices, written out and solved by NumPy."""

import numba
import numpy as np
import pytest

from xlput.methods.front_fixing.compact import GAIN, first_derivative, grid_of, second_derivatives


@numba.njit
def stored_derivatives(stored, fields, nodes):
    first, second = np.zeros(stored.size), np.zeros(stored.size)
    grid = grid_of(nodes)
    first_derivative(stored, first, grid.places)
    second_derivatives(stored, second, grid, fields)
    return first, GAIN * second


def both_derivatives(f):
    """Of a row for each field. They are stored with each of eight runs of nodes in its own lane."""
    fields, nodes = f.shape
    stored = f.reshape(fields, 8, -1).transpose(0, 2, 1).ravel()
    return [
        found.reshape(fields, -1, 8).transpose(0, 2, 1).reshape(f.shape)
        for found in stored_derivatives(stored, fields, nodes)
    ]


def banded(nodes, *weights):
    """A row for each inner node, and a column for each node."""
    return sum(weight * np.eye(nodes - 2, nodes, shift) for shift, weight in enumerate(weights))


@pytest.mark.parametrize("nodes", [24, 32, 40, 64, 160, 200])
@pytest.mark.parametrize("fields", [1, 2, 3, 4])
def test_second_derivatives_solve_15(nodes, fields):
    f = np.random.default_rng(nodes).normal(size=(fields, nodes))
    A, B = 12 * banded(nodes, 1, -2, 1), banded(nodes, 1, 10, 1)[:, 1:-1]
    B[0, :4] = B[-1, :-5:-1] = 14, -5, 4, -1
    found = both_derivatives(f)[1]
    np.testing.assert_allclose(found[:, 1:-1].T, np.linalg.solve(B, A @ f.T), rtol=0, atol=1e-12)


@pytest.mark.parametrize("nodes", [16, 200])
def test_first_derivative_solves_18(nodes):
    f = np.random.default_rng(nodes).normal(size=nodes)
    C, D = 3.0 * banded(nodes, -1, 0, 1), banded(nodes, 1, 4, 1)[:, 1:-1]
    C[0, :5] = -11 / 12, -4, 6, -4 / 3, 1 / 4
    C[-1] = -C[0, ::-1]
    found = both_derivatives(f[None])[0][0]
    np.testing.assert_allclose(found[1:-1], np.linalg.solve(D, C @ f), rtol=0, atol=1e-12)
