"""The controller of the steps."""

import math

import numpy as np
import pytest

import xlput
from tests.pricing.engines.front_fixing.support import EXAMPLE_2
from xlput.methods.front_fixing import variants
from xlput.methods.front_fixing.plan import NODES, Put, plan
from xlput.methods.front_fixing.stepping import BOUNDARY, TIME


def test_a_step_that_overflows_leaves_no_trace_in_the_next():
    """With no end in sight, a first step of 1e200 fills every later stage with NaN."""
    h = 0.01
    nodes = int(plan(Put(*EXAMPLE_2, h)).grids[0, NODES])
    system = variants.system(h, 2.5 * h, nodes, 2, False, False, False)
    state = np.zeros(2 * nodes)
    state[nodes] = -1.0
    log = np.empty((650, 4))
    control = variants.Control(1e-6, math.inf, 1e200, 0.0)
    taken, rejected = variants._march(state, system, variants.CASH_KARP, control, 0.0, 1e210, log)
    assert rejected > 200
    assert taken > 100
    tau = log[taken, TIME] * (h / 0.2) ** 2
    expected = xlput.option_boundary("put", 1.0, 0.05, 0.2, tau)
    assert log[taken, BOUNDARY] == pytest.approx(expected, abs=1e-5)
