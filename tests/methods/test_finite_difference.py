import math

import numpy as np
import pytest

from xlput.methods.black_scholes import DELTA, PRICE, ROWS
from xlput.methods.finite_difference import values
from xlput.methods.finite_difference.model import Model
from xlput.methods.finite_difference.snapshot import PLAIN_ROWS, exercised, from_nodes
from xlput.methods.finite_difference.timetable import Request, stages
from xlput.methods.periods import Escrow, Period


def test_a_solution_at_expiry_is_read_within_its_arrays():
    """In plain Python, which checks every index. Compiled code reads on, and may crash."""
    american_call = Model(1.0, 0.04, 0.3, 0.0, True, 1.0)
    at_expiry = from_nodes(np.empty((PLAIN_ROWS, 0)), exercised(), american_call, Escrow(0.0, 0.0))
    found = np.zeros((2, ROWS))
    values.read.py_func(at_expiry, False, np.array([0.5, 1.5]), found)
    assert found[:, [PRICE, DELTA]].tolist() == [[0.0, 0.0], [0.5, 1.0]]


def _stage_lengths(sign, forwards, cash=0.0):
    """Of a life with a quarter at each forward rate, and that dividend after the first."""
    life = [
        Period(0.25 * i, 0.25, r, 0.0, 0.3, cash if i == 0 else 0.0, 0.0, False)
        for i, r in enumerate(forwards)
    ]
    request = Request(Model(sign, 0.0, 0.0, 0.0, True, 1.0), False, 0.0, (-0.7, 2.0), math.inf)
    return [stage.length for stage in stages(request, life)][::-1]


@pytest.mark.parametrize(
    ("sign", "forwards", "cash", "lengths"),
    [
        (-1.0, [0.044, 0.043, 0.04], 0.0, [0.75]),
        (-1.0, [0.044, 0.043, 0.04], 0.01, [0.25, 0.5]),
        (-1.0, [0.044, 0.043, 0.02], 0.0, [0.5, 0.25]),
        (-1.0, [0.001, -0.001, -0.02], 0.0, [0.25, 0.5]),
        (1.0, [0.01, 0.09, 0.02], 0.0, [0.75]),
    ],
)
def test_a_stage_ends_at_a_dividend_or_a_bend_that_moves_a_boundary(sign, forwards, cash, lengths):
    assert _stage_lengths(sign, forwards, cash) == lengths
