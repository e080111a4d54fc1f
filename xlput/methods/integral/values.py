"""Prices, Greeks and boundaries of puts and calls: the entry point of the method."""

import math
import sys

import numpy as np

from xlput.methods.black_scholes import (
    DELTA,
    GAMMA,
    HUGE,
    PRICE,
    RHO,
    ROWS,
    SPEED,
    THETA,
    VEGA,
    european,
)
from xlput.methods.compiled import Flags, Floats, Indices, kernel, no_refcount, routine
from xlput.methods.integral.boundary import solve_boundary
from xlput.methods.integral.collocation import MOST_TERMS, Work, make_work
from xlput.methods.integral.premium import LONGEST_RULE, interest_and_yield, quadrature, slopes
from xlput.methods.integral.put import LEAST_SIGMA, Put, final_fall, make_put
from xlput.methods.integral.sensitivity import IN_Q, IN_R, IN_SIGMA, sensitivity, solve_shift
from xlput.methods.lanes import WIDTH

BOUNDARY = ROWS  # the row after the Greeks
ALL_ROWS = BOUNDARY + 1

# A solve as one array: the put's r, q, sigma and T, the number of terms, then the series.
_TERMS = 4
_SERIES = 5

# Nearer the boundary than this share of the distance over which gamma changes, the integrals
# cancel too much. Values are taken from that distance and joined to those on the boundary.
_NEAREST = 5e-4
_TINY = sys.float_info.min
_ROUNDING = 4.0 * sys.float_info.epsilon


def no_solve() -> Floats:
    return np.full(_SERIES + MOST_TERMS, np.nan)


@routine
def _log_ratio(a: float, b: float) -> float:
    ratio = a / b
    return math.log(ratio) if _TINY < ratio < math.inf else math.log(a) - math.log(b)


@routine
def _within(x: float, low: float, high: float) -> float:
    return low if x < low else high if x > high else x


@routine
def _finite(x: float) -> float:
    return _within(x, -HUGE, HUGE)


@no_refcount
def _depth_and_margin(put: Put, series: Floats, spot: float, strike: float) -> tuple[float, float]:
    """ln(spot / B(T)), which is not positive where exercise is best, and the least used."""
    fall = final_fall(put, series)
    depth = _log_ratio(spot, strike) - put.log_limit + fall
    if spot < strike and depth < _ROUNDING * (1.0 + fall - put.log_limit):
        depth = min(depth, 0.0)  # so that the boundary as reported counts as exercised
    return depth, _NEAREST * min(min(fall, put.sigma * put.sigma * put.horizon / fall), 1.0)


@no_refcount
def _continuation(
    call: bool,
    S: float,
    K: float,
    sigma: float,
    T: float,
    put: Put,
    series: Floats,
    work: Work,
    shifts: Floats,
    rule_room: Floats,
    level: float,
    wanted: Flags,
    out: Floats,
) -> None:
    """The European values plus the premium's, for a spot well clear of the boundary."""
    r, q = (put.q, put.r) if call else (put.r, put.q)
    for row, value in enumerate(european(call, S, K, r, sigma, T, q)):
        out[row] = _finite(value) if row else value
    spot, strike = (K, S) if call else (S, K)
    rule = rule_room[: quadrature(put, series, level, rule_room)]
    if rule.size == 0:
        return
    interest, income = interest_and_yield(put, series, level, rule)
    premium = strike * interest - spot * income
    out[PRICE] += max(premium, 0.0)
    if wanted[DELTA] or wanted[GAMMA] or wanted[SPEED] or wanted[THETA]:
        flux, first, second = slopes(put, series, level, rule)
        if call:
            out[DELTA] += interest + K * flux / S
            out[GAMMA] += _finite(K * first / S / S)
            out[SPEED] -= _finite(K * (2.0 * first + second) / S / S / S)
        else:
            out[DELTA] -= income + flux
            out[GAMMA] += _finite(first / S)
            out[SPEED] += _finite((second - first) / S / S)
        # The premium obeys the Black-Scholes equation.
        drift = (put.r - put.q) * (income + flux) - 0.5 * put.sigma * put.sigma * first
        out[THETA] += put.r * premium + _finite(spot * drift)
    for row in (VEGA, RHO):
        if wanted[row]:
            parameter = IN_SIGMA if row == VEGA else IN_Q if call else IN_R
            unit = strike if parameter == IN_R else spot
            if row == VEGA:  # under its floor, the premium's vega falls in step with sigma
                unit *= sigma / put.sigma
            shift = shifts[parameter * MOST_TERMS : parameter * MOST_TERMS + series.size]
            if math.isnan(shift[0]):
                solve_shift(put, series, parameter, work, shift)
            out[row] += _finite(unit * sensitivity(put, series, parameter, shift, level, rule))


@no_refcount
def _option(
    call: bool,
    S: float,
    K: float,
    sigma: float,
    T: float,
    put: Put,
    series: Floats,
    work: Work,
    shifts: Floats,
    rule_room: Floats,
    wanted: Flags,
    out: Floats,
) -> None:
    sign = 1.0 if call else -1.0
    spot, strike = (K, S) if call else (S, K)
    fall = final_fall(put, series)
    out[:] = 0.0
    out[PRICE], out[DELTA] = strike - spot, sign
    out[BOUNDARY] = K * math.exp(sign * (fall - put.log_limit))
    depth, margin = _depth_and_margin(put, series, spot, strike)
    if math.isnan(fall):
        out[:] = math.nan
    if not depth > 0.0:
        return
    clear = S * math.exp(-sign * max(margin - depth, 0.0))
    level = max(depth, margin) - fall
    _continuation(
        call,
        clear,
        K,
        max(sigma, LEAST_SIGMA),
        T,
        put,
        series,
        work,
        shifts,
        rule_room,
        level,
        wanted,
        out,
    )
    if depth < margin:
        share = depth / margin
        out[PRICE] = strike - spot + share * share * (out[PRICE] - sign * (clear - K))
        out[DELTA] = sign + share * (out[DELTA] - sign)
        out[GAMMA] += _finite(out[SPEED] * (S - clear))
        for row in (THETA, VEGA, RHO):
            out[row] *= share
    # Signs and bounds that hold exactly, and that rounding could cross.
    out[PRICE] = _within(out[PRICE], max(strike - spot, 0.0), strike)
    out[DELTA] = sign * _within(sign * out[DELTA], 0.0, 1.0)
    out[GAMMA] = _within(out[GAMMA], 0.0, HUGE)
    out[THETA] = _within(out[THETA], -HUGE, 0.0)
    out[VEGA] = _within(out[VEGA], 0.0, HUGE)
    out[RHO] = sign * _within(sign * out[RHO], 0.0, HUGE)


@kernel
def evaluate(
    call: Flags,
    S: Floats,
    K: Floats,
    r: Floats,
    sigma: Floats,
    T: Floats,
    q: Floats,
    order: Indices,
    wanted: Flags,
    rough: bool,
    basis: Floats,
    solve: Floats,
    values: Floats,
) -> None:
    """Fill the wanted rows of `values` for the options listed in `order`. r and q are the put's.

    A `rough` solve stops at the coarsest grid. `basis` is the table of `collocation.basis()`.

    `solve` is the latest solve. It serves until an option needs another, and only then is written
    to. Cached and fresh solves pass through the same machine code, so they agree to the last bit.
    """
    shifts = np.empty(3 * MOST_TERMS)
    work = make_work(basis)
    rule_room = np.empty(LONGEST_RULE)
    out = np.empty(ALL_ROWS)
    shifts[::MOST_TERMS] = np.nan
    for i in order:
        put = make_put(r[i], q[i], sigma[i], T[i])
        if (solve[0], solve[1], solve[2], solve[3]) != (r[i], q[i], sigma[i], T[i]):
            solve[0], solve[1], solve[2], solve[3] = r[i], q[i], sigma[i], T[i]
            most_terms = WIDTH if rough else MOST_TERMS
            solve[_TERMS] = solve_boundary(put, most_terms, work, solve[_SERIES:])
            shifts[::MOST_TERMS] = np.nan
        series = solve[_SERIES : _SERIES + int(solve[_TERMS])]
        _option(
            call[i], S[i], K[i], sigma[i], T[i], put, series, work, shifts, rule_room, wanted, out
        )
        for row in range(ALL_ROWS):
            if wanted[row]:
                values[row, i] = out[row]
