"""The premium's derivatives in sigma, r and q, with the boundary's own response.

Differentiating (2) gives a direct part, and a part linear in the boundary's shift. On the boundary
the put is worth its payoff whatever the parameters, so there the derivative is zero: equation (5),
a linear system for the shift on the grid of the solve.
"""

import math

from xlput.methods.compiled import Floats, routine, subroutine
from xlput.methods.functions import chebyshev, exp, normal
from xlput.methods.integral.collocation import (
    NODES,
    Work,
    fill_between,
    fill_row,
    grid_of,
    interpolate,
    solve_system,
)
from xlput.methods.integral.put import (
    Point,
    Put,
    gain,
    node_at,
    point_at,
    point_of_node,
    series_at,
)
from xlput.methods.lanes import WIDTH, Lanes, load, repeat, store, total

# The derivative in r is per unit of strike, the other two per unit of spot.
IN_SIGMA, IN_R, IN_Q = range(3)


@routine
def _exercised(put: Put, parameter: int, d: Lanes, std_dev: Lanes, t: Lanes) -> tuple[Lanes, Lanes]:
    """e^(-rt) times Φ(-d₋) and φ(d₋) for r; else e^(-qt) times Φ(-d₊) and φ(d₊)."""
    in_r = parameter == IN_R
    return normal(std_dev - d if in_r else -d, -(put.r if in_r else put.q) * t)


@routine
def _european(put: Put, parameter: int, d: Lanes, std_dev: Lanes, tau: Lanes) -> Lanes:
    below, crossing = _exercised(put, parameter, d, std_dev, tau)
    if parameter == IN_SIGMA:
        return crossing * math.sqrt(tau)
    return tau * (-below if parameter == IN_R else below)


@routine
def _integrand(put: Put, parameter: int, at: Point) -> tuple[Lanes, Lanes]:
    """The direct part, and the factor of the unknown series.

    What the series stands for differs with the parameter, so that it stays of one size even where
    B falls by hundreds of powers of ten: the shift of ln B, times 1, r - qB or r/B - q.
    """
    below, crossing = _exercised(put, parameter, at.d, at.std_dev, at.t)
    crossing *= at.dt * at.per_std_dev
    factor = crossing * at.unit_fall
    scaled_gain = gain(put, at.fall)
    earned = put.rate_unit * scaled_gain
    if parameter == IN_SIGMA:
        direct = crossing * (earned * at.d + put.q * at.std_dev) * at.std_dev / put.sigma
        return direct, factor * scaled_gain
    if parameter == IN_R:
        earned = put.rate_unit * (scaled_gain * exp(put.log_limit - at.fall))
        return (1.0 - put.r * at.t) * below * at.dt - crossing * earned * at.t, factor
    return crossing * earned * at.t - (1.0 - put.q * at.t) * below * at.dt, factor


@subroutine
def solve_shift(put: Put, series: Floats, parameter: int, work: Work, shift: Floats) -> None:
    """Fill in the series of the boundary's shift, which serves every spot."""
    grid = grid_of(series.size)
    right = grid.terms * grid.terms
    for row in range(0, grid.terms, WIDTH):
        store(work.h, row, chebyshev(series, load(NODES, grid.first_node + row)))
    for row in range(0, grid.terms, WIDTH):
        node = node_at(put, work, grid, row)
        known = _european(put, parameter, node.d, node.std_dev, node.tau)
        fill_between(work, grid, row)
        for k in range(grid.points):
            direct, factor = _integrand(put, parameter, point_of_node(put, work, grid, node, k))
            known += direct
            store(work.slopes, WIDTH * k, factor)
        fill_row(work, grid, row, repeat(0.0))
        store(work.system, right + row, -known)
    solve_system(work.system, grid.terms)
    interpolate(work.system[right:], shift)


@subroutine
def sensitivity(
    put: Put, series: Floats, parameter: int, shift: Floats, level: float, rule: Floats
) -> float:
    """The premium's derivative."""
    derivative = repeat(0.0)
    for k in range(0, rule.size, 2 * WIDTH):
        w = load(rule, k)
        at = point_at(put, series, level, w, load(rule, k + WIDTH))
        direct, factor = _integrand(put, parameter, at)
        derivative += direct + factor * series_at(put, shift, w)
    return total(derivative)
