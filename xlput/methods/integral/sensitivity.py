"""The premium's derivatives in sigma, r and q, with the boundary's own response.

Differentiating (2) gives a direct part, and a part linear in the boundary's shift. On the boundary
the put is worth its payoff whatever the parameters, so there the derivative is zero: equation (5),
a linear system for the shift on the grid of the solve.
"""

import math

import numpy as np

from xlput.methods.compiled import Floats, routine, subroutine
from xlput.methods.functions import chebyshev, exp, normal
from xlput.methods.integral.collocation import (
    NODES,
    POINTS,
    WEIGHTS,
    add_terms,
    grid_of,
    solve_system,
)
from xlput.methods.integral.premium import point_today
from xlput.methods.integral.put import Point, Put, gain, node_at, point_at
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


@routine
def _shift(put: Put, series: Floats, parameter: int) -> Floats:
    terms = series.size
    first_node, first_point, points = grid_of(terms)
    system = np.zeros(terms * (terms + 1))
    for row in range(0, terms, WIDTH):
        z = load(NODES, first_node + row)
        tau, unit, level, d = node_at(put, series, z)
        known = _european(put, parameter, d, unit, tau)
        for k in range(first_point, first_point + points):
            at = point_at(put, series, level, tau, z, POINTS[k], WEIGHTS[k])
            direct, factor = _integrand(put, parameter, at)
            known += direct
            add_terms(system, terms, row, at.z, factor)
        store(system, terms * terms + row, -known)
        # Pivoting needs rows of one size.
        scale = 1.0 / load(system, row)
        for place in range(row, system.size, terms):
            store(system, place, load(system, place) * scale)
    return solve_system(system, terms)


@subroutine
def sensitivity(
    put: Put, series: Floats, parameter: int, shift: Floats, level: float, rule: Floats
) -> float:
    """The premium's derivative. `shift` is solved for if it begins with NaN, and kept."""
    if math.isnan(shift[0]):
        for j, term in enumerate(_shift(put, series, parameter)):
            shift[j] = term
    derivative = repeat(0.0)
    for k in range(0, rule.size, 2 * WIDTH):
        at = point_today(put, series, level, load(rule, k), load(rule, k + WIDTH))
        direct, factor = _integrand(put, parameter, at)
        derivative += direct + factor * chebyshev(shift, at.z)
    return total(derivative)
