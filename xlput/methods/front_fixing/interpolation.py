"""Reading a solve between its nodes, without losing the scheme's order."""

import math

import numpy as np

from xlput.methods.black_scholes import ROWS, THETA, european
from xlput.methods.compiled import Floats, Indices, kernel, no_refcount

# The rows of a table: the fields of `equations`, then ∂U/∂r and its derivatives if it was solved.
U, W, Y, Z, RHO = range(5)

# _STENCILS[d - 1, p] are the weights of 7 nodes for the d-th derivative at the p-th of them.
_POINTS = 7
_STENCILS = np.array(
    [
        [
            math.factorial(order)
            * np.linalg.inv(np.vander(np.arange(_POINTS) - place, increasing=True))[order]
            for place in range(_POINTS)
        ]
        for order in (1, 2)
    ]
)


@no_refcount
def _differentiate(table: Floats, row: int) -> None:
    """Fill the two rows below `row` with its first and second derivatives."""
    nodes = table.shape[1]
    for i in range(nodes):
        start = min(max(i - _POINTS // 2, 0), nodes - _POINTS)
        for order in range(2):
            total = 0.0
            for j in range(_POINTS):
                total += _STENCILS[order, i - start, j] * table[row, start + j]
            table[row + 1 + order, i] = total


@no_refcount
def complete(table: Floats, h: float, g: float) -> None:
    """Fill in the rows of a table that are derivatives of w, or of ∂U/∂r."""
    for row in range(W, len(table), RHO - W):
        _differentiate(table, row)
    table[Y, 0] = g + h * table[W, 0]  # (4f), from the side that is solved


@no_refcount
def _quintic(table: Floats, row: int, x: float) -> tuple[float, float, float]:
    """Hermite's quintic through a row and the two below it, and its first two derivatives."""
    i = int(x)
    t = x - i
    f = table[row, i]
    slope = table[row + 1, i]
    second = table[row + 2, i]
    # What the parabola from the left node misses at the right one.
    value_gap = table[row, i + 1] - f - slope - 0.5 * second
    slope_gap = table[row + 1, i + 1] - slope - second
    second_gap = table[row + 2, i + 1] - second
    c3 = 10.0 * value_gap - 4.0 * slope_gap + 0.5 * second_gap
    c4 = -15.0 * value_gap + 7.0 * slope_gap - second_gap
    c5 = 6.0 * value_gap - 3.0 * slope_gap + 0.5 * second_gap
    return (
        f + t * (slope + t * (0.5 * second + t * (c3 + t * (c4 + t * c5)))),
        slope + t * (second + t * (3.0 * c3 + t * (4.0 * c4 + t * 5.0 * c5))),
        second + t * (6.0 * c3 + t * (12.0 * c4 + t * 20.0 * c5)),
    )


@no_refcount
def log_moneyness(S: float, K: float) -> float:
    """ln(S/K), to full precision near the strike and without overflow far from it."""
    return math.log1p((S - K) / K) if 0.5 * K < S < 2.0 * K else math.log(S) - math.log(K)


@kernel
def read(
    table: Floats,
    scales: tuple[float, float, float, float],
    put: tuple[float, float, float],
    spots: Floats,
    strikes: Floats,
    rows: Indices,
    out: Floats,
) -> None:
    """Write the price and Greeks at the given `rows` of the spots and strikes into `out`.

    `scales` is h, g, ln(K/s) and σ√T/h; `put` is r, σ and T. Vega and rho are right only if the
    table has ∂U/∂r. Results are kept inside their provable bounds, which a grid's error could
    cross. Past the last node, early exercise adds less than `plan.TAIL_VALUE` to the European put.
    """
    h, g, depth, width = scales
    r, sigma, T = put
    root_unit = math.sqrt(T) / width  # the square root of the unit of time, in years
    interest = -math.expm1(-r * T)  # early exercise can gain no more than this
    for row in rows:
        S = spots[row]
        K = strikes[row]
        x = (log_moneyness(S, K) + depth) / h
        values = (K - S, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        if x > 0.0:
            values = european(False, S, K, r, sigma, T, 0.0)
        if 0.0 < x < table.shape[1] - 1:
            u = _quintic(table, U, x)[0]
            w, y, z = _quintic(table, W, x)
            rho = min(_quintic(table, RHO, x)[0], 0.0) if len(table) > RHO else 0.0
            ageing = max(0.5 * (y + (g - h) * w - g * h * u), 0.0)  # (1a)
            lowest = max(values[0], K - S)
            highest = min(values[0] + K * interest, K)
            # The price depends on rT and σ²T alone, so T·∂V/∂T = r·rho + σ·vega/2.
            vega = 2.0 * T / root_unit * ageing - g * root_unit * rho
            values = (
                max(min(K * h * u, highest), lowest),
                min(max(w * (K / S), -1.0), 0.0),
                max(y - h * w, 0.0) * (K / S) / S / h,
                (z - 3.0 * h * y + 2.0 * h * h * w) * (K / S) / S / h / S / h,
                -K * ageing * sigma / root_unit,
                K * vega,
                K * rho * root_unit * root_unit,
            )
        for field in range(ROWS):
            out[field, row] = values[field]
        out[THETA, row] = min(values[THETA], 0.0)
