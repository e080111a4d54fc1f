"""The exercise boundary: Newton's method on the condition that delta is -1 there, equation (3).

That condition sets two positive sums equal, so it keeps its accuracy where the condition on the
price is a small difference of large terms: as sigma, T or the rates go to zero.
"""

import math

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, subroutine
from xlput.methods.functions import chebyshev, exp, normal
from xlput.methods.integral.collocation import (
    NODES,
    Grid,
    Work,
    fill_between,
    fill_row,
    grid_of,
    interpolate,
    solve_system,
    within_nodes,
)
from xlput.methods.integral.put import Put, final_fall, gain, node_at, point_of_node, unit_fall
from xlput.methods.lanes import WIDTH, Lanes, if_negative, load, repeat, store, total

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
_SMALL_MOVE = 4.5e-5
_LEAST_LOG_MOVE = 1e-7
_MOST_LOG_MOVE = 1e-5


@no_refcount
def _log(x: Lanes, room: Floats) -> Lanes:
    """The logarithm, a lane at a time. It overwrites the start of `room`."""
    store(room, 0, x)
    for lane in range(WIDTH):
        room[lane] = math.log(room[lane])
    return load(room, 0)


@no_refcount
def _first_guess(put: Put, room: Floats) -> Lanes:
    """h on the coarsest grid: its form near expiry, bent towards the perpetual boundary."""
    z = load(NODES, 0)
    tau = put.horizon * z * z * z
    unit = unit_fall(put, z)
    reach = min(unit, 1.0)
    log_odds = _log(reach / (5.0 * gain(put, reach) * tau), room) - math.log(put.rate_unit)
    h = max(math.sqrt(2.0 * max(log_odds, 0.7)) + put.log_limit / unit, _LEAST_START)
    front = repeat(0.0)
    perpetual = put.perpetual_fall / unit
    if put.q < 0.0:
        # Far from expiry the boundary is a front that falls at a steady rate, and h gains a
        # term in tau^(-1/6). Err upwards: B = 0 is a false root of (3), close below.
        far = 1.3 * exp(_log(-2.0 * put.q * tau, room) / -6.0)
        h = if_negative(put.q * tau + 1.0, far, h)
        front = max(put.sigma / math.sqrt(2.0) - math.sqrt(-put.q), 0.0) ** 2 * tau / unit
    share = h / perpetual
    return min(h / math.sqrt(1.0 + share * share) + front, perpetual)


@no_refcount
def _start_from(series: Floats, work: Work, grid: Grid) -> None:
    """h at the nodes, from a coarser series. Before its first node, that is reflected about it."""
    # Between its nodes a series can undershoot.
    least = 0.8 * min(_LEAST_START, chebyshev(series, 1.0))
    for row in range(0, grid.terms, WIDTH):
        z = load(NODES, grid.first_node + row)
        nearest = within_nodes(series, z)
        h = 2.0 * chebyshev(series, nearest) - chebyshev(series, 2.0 * nearest - z)
        store(work.h, row, max(h, least))


@no_refcount
def _newton_row(put: Put, work: Work, grid: Grid, row: int, log_unit: float) -> None:
    """At each node, the sum of the positive terms of (3) over that of the negative.

    The matrix gets the slopes of that ratio's logarithm.
    """
    q = put.q / put.rate_unit
    node = node_at(put, work, grid, row)
    # Where e^(-q tau) is large, Φ(d) is written 1 - Φ(-d) and the ones are summed exactly.
    side = if_negative(put.q * node.tau + 1.0, -1.0, 1.0)
    european, european_slope = normal(side * node.d, -put.q * node.tau - log_unit)
    income = flux = income_slope = flux_slope = repeat(0.0)
    fill_between(work, grid, row)
    for k in range(grid.points):
        at = point_of_node(put, work, grid, node, k)
        beyond, crossing = normal(side * at.d, -put.q * at.t)
        crossing *= at.dt * at.per_std_dev
        earned = crossing * gain(put, at.fall)
        curvature = earned * at.d * at.per_std_dev
        income += beyond * at.dt
        flux += earned
        income_slope += q * crossing
        flux_slope -= curvature
        store(work.income_slopes, WIDTH * k, at.unit_fall * (q * crossing))
        store(work.slopes, WIDTH * k, at.unit_fall * (earned + q * crossing - curvature))
    income *= q * side
    plus = if_negative(side, 1.0 / put.rate_unit, european) + max(income, 0.0)
    minus = if_negative(side, european, 0.0) + flux - min(income, 0.0)
    store(work.system, grid.terms * grid.terms + row, plus / minus)

    per_plus = 1.0 / plus
    per_minus = 1.0 / minus
    per_income = if_negative(income, per_minus, per_plus)
    for k in range(0, WIDTH * grid.points, WIDTH):
        slope = load(work.income_slopes, k) * per_income - load(work.slopes, k) * per_minus
        store(work.slopes, k, slope)
    slope = node.std_dev * (flux_slope * per_minus - income_slope * per_income)
    slope -= european_slope * if_negative(side, per_minus, per_plus)
    fill_row(work, grid, row, slope)


@no_refcount
def _converge(put: Put, work: Work, grid: Grid) -> bool:
    """Improve `work.h`. False if Newton's method did not converge."""
    log_unit = math.log(put.rate_unit)
    right = grid.terms * grid.terms
    for _ in range(_MOST_STEPS):
        for row in range(0, grid.terms, WIDTH):
            _newton_row(put, work, grid, row, log_unit)
        for place in range(right, right + grid.terms):
            work.system[place] = math.log(work.system[place])
        solve_system(work.system, grid.terms)
        size = 0.0
        for row in range(0, grid.terms, WIDTH):
            z = load(NODES, grid.first_node + row)
            h = load(work.h, row)
            change = load(work.system, right + row)
            # Early nodes count for little, here as in the price.
            size += total(z * z * abs(change / min(h, 1.0)))
            longest = min(_LONGEST_SHARE * h, _LONGEST_STEP)
            store(work.h, row, h - min(max(change, -longest), longest))
        if not size < math.inf:
            return False
        if size < _SMALL_STEP:
            return True
    return False


@no_refcount
def _agree(put: Put, coarse: Floats, fine: Floats) -> bool:
    z = load(_CHECKED, 0)
    move = total(load(_CHECK_WEIGHTS, 0) * abs(chebyshev(fine, z) - chebyshev(coarse, z)))
    B = math.exp(put.log_limit - final_fall(put, fine))
    log_move = min(max(_SMALL_MOVE * B, _LEAST_LOG_MOVE), _MOST_LOG_MOVE)
    return move < _SMALL_MOVE and move * unit_fall(put, 1.0) < log_move


@subroutine
def solve_boundary(put: Put, most_terms: int, work: Work, best: Floats) -> int:
    """Put in `best` the series of h, on the first grid that agrees with the one before it.

    It gives the number of terms. The series begins with NaN if all grids fail.
    """
    store(work.h, 0, _first_guess(put, work.h))
    size = WIDTH
    interpolate(work.h, best[:size])  # for the next grid to start from, should this one fail
    solved = False
    for terms in range(WIDTH, most_terms + 1, WIDTH):
        grid = grid_of(terms)
        if terms > WIDTH:
            _start_from(best[:size], work, grid)
        if _converge(put, work, grid):
            series = work.series[:terms]
            interpolate(work.h, series)
            agreed = solved and _agree(put, best[:size], series)
            for j in range(0, terms, WIDTH):
                store(best, j, load(series, j))
            size = terms
            solved = True
            if agreed:
                break
    if not solved:
        best[0] = math.nan
    return size
