"""The solver with each of the paper's choices laid open, for its tables and figures."""

import math
import time
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, kernel
from xlput.methods.front_fixing.compact import REACH
from xlput.methods.front_fixing.equations import system
from xlput.methods.front_fixing.interpolation import W, Y, complete
from xlput.methods.front_fixing.plan import (
    PAPER_STRIKE,
    Put,
    most_steps,
    plan,
    start_floor,
    step_seconds,
)
from xlput.methods.front_fixing.solver import Solve, scales_of
from xlput.methods.front_fixing.stepping import (
    CASH_KARP,
    CLASSICAL,
    FIRST_STEP,
    STEP_CAP,
    TIME,
    Control,
    march,
)
from xlput.methods.lanes import WIDTH

_SPEED_JOINS = 0.25  # of T. z starts as the slope of a delta function, which no grid can hold
_KEPT_STEPS = 5_000  # of the classical method, whose steps are all alike

_march = kernel(march)
_complete = kernel(complete)


class Variant(NamedTuple):
    """The defaults are the paper's own, but for the cap."""

    h: float
    tol: float = 1e-8  # on a strike of 100
    k: float | None = None  # classical Runge-Kutta with this step, in place of Cash and Karp's
    x_max: float = 3.0
    capped: bool = True  # whether adaptive steps are held to STEP_CAP·h²/σ²
    kim: bool = False  # the boundary's velocity from (8), in place of (12)
    one_equation: bool = False  # (18f), in place of (16)
    gamma_and_speed: bool = False  # y and z from (4c) and (4d), in place of differences of w

    @property
    def nodes(self) -> int:
        return round(self.x_max / self.h) + 1


class Result(NamedTuple):
    """A solve in the paper's units."""

    solve: Solve
    K: float
    put: Put
    steps: Floats  # the length of the step that ended at each tau after the first
    steps_taken: int

    @property
    def nbytes(self) -> int:
        return self.solve.nbytes + self.steps.nbytes

    @property
    def fields(self) -> Floats:
        """Four rows: U at the nodes at τ = T, and its derivatives in x, W, Y and Z."""
        return self.K * self.solve.table * np.power(self.put.h, [[1.0], [0.0], [-1.0], [-2.0]])

    @property
    def tau(self) -> Floats:
        """0, and where each accepted step ended. Of many classical steps, a sample is kept."""
        return self.put.T * self.solve.shares

    def boundary_at(self, tau: Floats) -> Floats:
        return self.K * self.solve.boundary(tau / self.put.T)


def seconds(r: float, sigma: float, T: float, variant: Variant) -> float:
    """About how long `solve` would take."""
    if variant.k is None:
        steps = plan(Put(r, sigma, T, variant.h, variant.tol), 0.0).steps
    else:
        steps = T / variant.k * CLASSICAL.shape[1] / CASH_KARP.shape[1]
    extra = 2.0 if variant.one_equation or variant.gamma_and_speed else 1.0
    return extra * steps * step_seconds(variant.x_max / variant.h)


def _stepping(put: Put, variant: Variant) -> tuple[Floats, Control, int]:
    """The tableau, the control of steps, and the most steps to try."""
    floor = start_floor(put.std_dev / put.h)
    if variant.k is None:
        cap = STEP_CAP if variant.capped else math.inf
        control = Control(put.tol / PAPER_STRIKE / put.h, cap, FIRST_STEP, floor)
        return CASH_KARP, control, most_steps(plan(put, 0.0))
    k = variant.k * (put.sigma / put.h) ** 2
    return CLASSICAL, Control(math.inf, k, k, floor), math.ceil(put.T / variant.k) + 1


def solve(K: float, r: float, sigma: float, T: float, variant: Variant) -> Result:
    """Raises `ValueError` for settings with which the scheme cannot run, or is unstable."""
    began = time.perf_counter()
    put = Put._make(map(float, (r, sigma, T, variant.h, variant.tol)))
    nodes = variant.nodes
    if nodes < REACH:
        raise ValueError(f"h = {put.h:g} leaves {nodes} nodes, and the scheme needs {REACH}")
    if variant.one_equation and variant.gamma_and_speed:
        raise ValueError("the one-equation form has no equations for gamma and speed")
    h = put.h
    g = put.peclet * put.h / put.std_dev
    end = (put.std_dev / put.h) ** 2
    tableau, control, most_tries = _stepping(put, variant)

    blocks = WIDTH * math.ceil(nodes / WIDTH)  # so the last few may lie past x_max
    table = np.zeros((4, blocks))
    log = np.empty((most_tries + 1, 4))
    table[W, 0], table[Y, 0] = -1.0, g - h  # (4e) and (4f)
    taken = rejected = 0
    late = [(0.0, _SPEED_JOINS * end, 3), (_SPEED_JOINS * end, end, 4)]
    for start, stop, chain in late if variant.gamma_and_speed else [(0.0, end, 2)]:
        equations = system(h, g, blocks, chain, False, variant.kim, variant.one_equation)
        steps = _march(table[:chain].ravel(), equations, tableau, control, start, stop, log[taken:])
        taken = taken + steps[0]
        rejected = rejected + steps[1]
        stepped = table[:chain].copy()
        _complete(table, h, g)
        table[:chain] = stepped
        # Every true price lies between 0 and the strike.
        if log[taken, TIME] < stop or not np.abs(h * table[0] - 0.5).max() < 1.0:
            raise ValueError(f"the scheme is unstable with h = {h:g} and these time steps")

    log = log[: taken + 1]
    lengths = np.diff(log[:, TIME], prepend=0.0) * (put.T / end)
    kept = np.arange(taken + 1)
    if variant.k is not None and taken > _KEPT_STEPS:  # dense where the boundary is steep
        kept = np.unique(np.rint(taken * np.linspace(0.0, 1.0, _KEPT_STEPS) ** 2).astype(np.intp))
    scales = scales_of(h, g, log)
    solved = Solve(
        table[:, :nodes].copy(), scales, log[kept], rejected, time.perf_counter() - began
    )
    return Result(solved, float(K), put, lengths[kept[1:]], taken)
