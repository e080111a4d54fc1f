"""One solve: the grids of a plan in turn, then the derivatives at the last grid's nodes."""

import math
import time
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, Indices, kernel, no_refcount
from xlput.methods.front_fixing.equations import system
from xlput.methods.front_fixing.interpolation import RHO, U, W, complete, read
from xlput.methods.front_fixing.plan import END, NODES, G, H, Put, most_steps, plan_for
from xlput.methods.front_fixing.stepping import (
    BOUNDARY,
    CASH_KARP,
    FALL,
    FIRST_STEP,
    GAP,
    TIME,
    Control,
    march,
)

Scales = tuple[float, float, float, float]


class Solve(NamedTuple):
    """A put on a strike of 1, in the units of its last grid."""

    table: Floats  # as `interpolation` reads it
    scales: Scales  # h, g, −ln s, and σ√T in nodes
    log: Floats  # as `stepping` writes it
    rejected: int
    seconds: float

    @property
    def nbytes(self) -> int:
        return self.table.nbytes + self.log.nbytes

    @property
    def failed(self) -> bool:
        """Whether it ran out of steps, as it can on a grid far too coarse."""
        return math.isnan(self.scales[2])

    @property
    def shares(self) -> Floats:
        """τ/T at the start, and at the end of each accepted step."""
        return self.log[:, TIME] / self.log[-1, TIME]

    def read(self, put: Put, S: Floats, K: Floats, rows: Indices, out: Floats) -> None:
        """Write the price and Greeks for these rows of S and K into `out`; NaN if it failed."""
        if self.failed:
            out[:, rows] = np.nan
        else:
            read(self.table, self.scales, put[:3], S, K, rows, out)

    def boundary(self, share: Floats) -> Floats:
        """s at these τ/T, by Hermite's cubic through its values and velocities at the steps."""
        if self.failed:
            return np.full(share.size, np.nan)
        times = self.log[:, TIME]
        h = self.scales[0]
        t = share * times[-1]
        step = np.minimum(np.searchsorted(times, t, side="right"), times.size - 1)
        before = self.log[step - 1].T
        after = self.log[step].T
        k = after[TIME] - before[TIME]
        done = (t - before[TIME]) / k
        rise = after[BOUNDARY] - before[BOUNDARY]
        bulge = done * (rise + k * h * after[FALL]) - (1.0 - done) * (rise + k * h * before[FALL])
        return after[BOUNDARY] - (1.0 - done) * (rise - done * bulge)


@no_refcount
def _hand_over(before: Floats, state: Floats, log: Floats, stride: int) -> None:
    """Keep every `stride`-th node, and change all to the units of a grid with that spacing."""
    shrink = 1.0 / stride
    for field in range(len(state)):
        unit = (shrink, 1.0, shrink * shrink)[field]  # of u, w and ∂U/∂r
        for i in range(min((before.shape[1] - 1) // stride + 1, state.shape[1] - 1)):
            state[field, i] = unit * before[field, stride * i]
    for row in range(len(log)):
        log[row, TIME] *= shrink * shrink
        log[row, GAP] *= shrink
        log[row, FALL] *= stride


@no_refcount
def scales_of(h: float, g: float, log: Floats) -> Scales:
    """Those of a `Solve` with this log."""
    s = log[-1, BOUNDARY]
    depth = math.nan
    if s > 0.0:
        depth = -math.log1p(-h * log[-1, GAP]) if s > 0.5 else -math.log(s)
    return h, g, depth, math.sqrt(log[-1, TIME])


@kernel
def _run(
    terms: tuple[float, float, float, float], width: float, rho: bool, tableau: Floats
) -> tuple[Floats, Scales, Floats, int]:
    """The fields of a `Solve`, but for its seconds."""
    plan = plan_for(terms[0], terms[1], terms[2], terms[3], width)
    grids, tol, cap, floor, _ = plan
    log = np.empty((most_steps(plan) + 1, 4))
    state = np.zeros((2 + rho, 1))
    state[1, 0] = -1.0  # (4e)
    taken = rejected = 0
    t = 0.0
    h = grids[0, H]
    for grid in range(len(grids)):
        stride = int(grids[grid, H] / h + 0.5)
        h = grids[grid, H]
        g = grids[grid, G]
        nodes = int(grids[grid, NODES])
        end = grids[grid, END]
        before = state
        state = np.zeros((2 + rho, nodes))
        _hand_over(before, state, log[:taken], stride)
        t /= stride * stride
        equations = system(h, g, nodes, 2, rho, False, False)
        control = Control(tol, cap, cap if grid else FIRST_STEP, 0.0 if grid else floor)
        steps = march(state.reshape(-1), equations, tableau, control, t, end, log[taken:])
        taken = taken + steps[0]
        rejected = rejected + steps[1]
        t = end
        if log[taken, TIME] < end:
            log[taken, BOUNDARY] = math.nan
            break
    table = np.zeros((RHO + 3 * rho, state.shape[1]))
    for field in range(len(state)):
        for i in range(state.shape[1]):
            table[(U, W, RHO)[field], i] = state[field, i]
    complete(table, h, g)
    log = log[: taken + 1]
    return table, scales_of(h, g, log), log, rejected


def solve(put: Put, width: float, *, rho: bool = False) -> Solve:
    """Carry out `plan(put, width)`. `rho` adds ∂U/∂r, which nearly doubles the work."""
    began = time.perf_counter()
    table, scales, log, rejected = _run(put.terms, width, rho, CASH_KARP)
    return Solve(table, scales, log.copy(), rejected, time.perf_counter() - began)
