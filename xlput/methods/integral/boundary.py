"""The exercise boundary: Newton's method on the condition that delta is -1 there, equation (3).

That condition sets two positive sums equal, so it keeps its accuracy where the condition on the
price is a small difference of large terms: as sigma, T or the rates go to zero.
"""

import math

import numpy as np

from xlput.methods.compiled import Floats, routine, subroutine
from xlput.methods.functions import chebyshev, normal
from xlput.methods.integral.collocation import (
    NODES,
    POINTS,
    WEIGHTS,
    add_terms,
    grid_of,
    interpolate,
    solve_system,
    within_nodes,
)
from xlput.methods.integral.put import Put, final_fall, gain, node_at, point_at, unit_fall
from xlput.methods.lanes import WIDTH, if_negative, load, repeat, store, total

# h at expiry where q > r (Evans, Kuske and Keller); in every other case h starts higher.
_LEAST_START = 0.639
_MOST_STEPS = 30
# A step may change h at a node by this share at most, which keeps it positive, and this much.
_LONGEST_SHARE = 0.5
_LONGEST_STEP = 1.0
# Newton's error is about the square of its last step.
_SMALL_STEP = 2e-3
# A grid is fine enough when the boundary has moved little since the grid before: its own error is
# some fifty times smaller. Two grids can cross at T by chance, so earlier times count too.
_CHECKED = np.linspace(0.3, 1.0, WIDTH)
_CHECK_WEIGHTS = np.append(_CHECKED[:-1] ** 5 / 15.0, 1.0)
# The move allowed in h and in a call's boundary, 1/B; and the limits on what that allows in ln B.
_SMALL_MOVE = 3e-5
_LEAST_LOG_MOVE = 1e-7
_MOST_LOG_MOVE = 1e-5


@routine
def _first_guess(put: Put) -> Floats:
    """The form of h near expiry, bent towards the perpetual boundary."""
    values = np.empty(WIDTH)
    for i in range(WIDTH):
        z = NODES[i]
        tau = put.horizon * z * z * z
        unit = unit_fall(put, z)
        reach = min(unit, 1.0)
        earned = total(gain(put, repeat(reach))) / WIDTH
        log_odds = math.log(reach / (5.0 * earned * tau)) - math.log(put.rate_unit)
        h = max(math.sqrt(2.0 * max(log_odds, 0.7)) + put.log_limit / unit, _LEAST_START)
        front = 0.0
        perpetual = put.perpetual_fall / unit
        if put.q < 0.0:
            # Far from expiry the boundary is a front that falls at a steady rate, and h gains a
            # term in tau^(-1/6). Err upwards: B = 0 is a false root of (3), close below.
            if put.q * tau < -1.0:
                h = 1.3 * (-2.0 * put.q * tau) ** (-1.0 / 6.0)
            front = max(put.sigma / math.sqrt(2.0) - math.sqrt(-put.q), 0.0) ** 2 * tau / unit
        values[i] = min(h / math.hypot(1.0, h / perpetual) + front, perpetual)
    return interpolate(values)


@routine
def _on_grid(series: Floats, terms: int) -> Floats:
    values = np.empty(terms)
    first_node, _, _ = grid_of(terms)
    least = 0.8 * min(
        _LEAST_START, chebyshev(series, 1.0)
    )  # between its nodes a series can undershoot
    for row in range(0, terms, WIDTH):
        z = within_nodes(series, load(NODES, first_node + row))
        store(values, row, max(chebyshev(series, z), least))
    return interpolate(values)


@routine
def _newton_system(put: Put, series: Floats) -> Floats:
    """At each node, ln(sum of the positive terms of (3) / sum of the negative), and its slopes."""
    terms = series.size
    first_node, first_point, points = grid_of(terms)
    system = np.zeros(terms * (terms + 1))
    # For each point: its z, and how h there moves the income and the flux.
    kept = np.empty(3 * WIDTH * points)
    log_unit = math.log(put.rate_unit)
    q = put.q / put.rate_unit
    for row in range(0, terms, WIDTH):
        z = load(NODES, first_node + row)
        tau, unit, level, d = node_at(put, series, z)
        # Where e^(-q tau) is large, Φ(d) is written 1 - Φ(-d) and the ones are summed exactly.
        side = if_negative(put.q * tau + 1.0, -1.0, 1.0)
        european, european_slope = normal(side * d, -put.q * tau - log_unit)
        income = flux = income_slope = flux_slope = repeat(0.0)
        for k in range(points):
            w = POINTS[first_point + k]
            dw = WEIGHTS[first_point + k]
            at = point_at(put, series, level, tau, z, w, dw)
            beyond, crossing = normal(side * at.d, -put.q * at.t)
            crossing *= at.dt * at.per_std_dev
            earned = crossing * gain(put, at.fall)
            curvature = earned * at.d * at.per_std_dev
            income += beyond * at.dt
            flux += earned
            income_slope += q * crossing
            flux_slope -= curvature
            store(kept, 3 * WIDTH * k, at.z)
            store(kept, 3 * WIDTH * k + WIDTH, at.unit_fall * q * crossing)
            store(
                kept, 3 * WIDTH * k + 2 * WIDTH, at.unit_fall * (earned + q * crossing - curvature)
            )
        income *= q * side
        plus = if_negative(side, 1.0 / put.rate_unit, european) + max(income, 0.0)
        minus = if_negative(side, european, 0.0) + flux - min(income, 0.0)
        store(system, terms * terms + row, plus / minus)

        per_plus = 1.0 / plus
        per_minus = 1.0 / minus
        per_income = if_negative(income, per_minus, per_plus)
        for k in range(0, kept.size, 3 * WIDTH):
            slope = load(kept, k + WIDTH) * per_income - load(kept, k + 2 * WIDTH) * per_minus
            add_terms(system, terms, row, load(kept, k), slope)
        slope = unit * (flux_slope * per_minus - income_slope * per_income)
        slope -= european_slope * if_negative(side, per_minus, per_plus)
        add_terms(system, terms, row, z, slope)
    for place in range(terms * terms, system.size):
        system[place] = math.log(system[place])
    return system


@subroutine
def _converge(put: Put, series: Floats) -> bool:
    """Improve the series in place. False if Newton's method did not converge."""
    terms = series.size
    first_node, _, _ = grid_of(terms)
    changes = np.empty(terms)
    for _ in range(_MOST_STEPS):
        step = solve_system(_newton_system(put, series), terms)
        size = 0.0
        for row in range(0, terms, WIDTH):
            z = load(NODES, first_node + row)
            h = chebyshev(series, z)
            change = chebyshev(step, z)
            # Early nodes count for little, here as in the price.
            size += total(z * z * abs(change / min(h, 1.0)))
            longest = min(_LONGEST_SHARE * h, _LONGEST_STEP)
            store(changes, row, min(max(change, -longest), longest))
        if not size < math.inf:
            return False
        for j, term in enumerate(interpolate(changes)):
            series[j] -= term
        if size < _SMALL_STEP:
            return True
    return False


@routine
def _agree(put: Put, coarse: Floats, fine: Floats) -> bool:
    z = load(_CHECKED, 0)
    move = total(load(_CHECK_WEIGHTS, 0) * abs(chebyshev(fine, z) - chebyshev(coarse, z)))
    B = math.exp(put.log_limit - final_fall(put, fine))
    log_move = min(max(_SMALL_MOVE * B, _LEAST_LOG_MOVE), _MOST_LOG_MOVE)
    return move < _SMALL_MOVE and move * unit_fall(put, 1.0) < log_move


@subroutine
def solve_boundary(put: Put, most_terms: int) -> Floats:
    """The series of h, on the first grid that agrees with the one before it. NaN if all fail."""
    best = _first_guess(put)
    solved = False
    for terms in range(WIDTH, most_terms + 1, WIDTH):
        series = _on_grid(best, terms)
        if _converge(put, series):
            if solved and _agree(put, best, series):
                return series
            best = series
            solved = True
    if not solved:
        best[0] = math.nan
    return best
