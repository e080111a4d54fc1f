import numpy as np

from xlput.methods.black_scholes import DELTA, PRICE, ROWS
from xlput.methods.finite_difference import values
from xlput.methods.finite_difference.model import Model
from xlput.methods.finite_difference.snapshot import PLAIN_ROWS, exercised, from_nodes
from xlput.methods.periods import Escrow


def test_a_solution_at_expiry_is_read_within_its_arrays():
    """In plain Python, which checks every index. Compiled code reads on, and may crash."""
    american_call = Model(1.0, 0.04, 0.3, 0.0, True, 1.0)
    at_expiry = from_nodes(np.empty((PLAIN_ROWS, 0)), exercised(), american_call, Escrow(0.0, 0.0))
    found = np.zeros((2, ROWS))
    values.read.py_func(at_expiry, False, np.array([0.5, 1.5]), found)
    assert found[:, [PRICE, DELTA]].tolist() == [[0.0, 0.0], [0.5, 1.0]]
