"""One put's solve by the paper's method, and what can be shown of it: nodes, steps and error."""

import math
from functools import lru_cache

import numpy as np

from xlput.methods.black_scholes import PRICE, ROWS
from xlput.methods.compiled import Floats
from xlput.methods.front_fixing import perpetual, solver
from xlput.methods.front_fixing.plan import NODES, TAIL_VALUE, H, Put, fine_width, plan
from xlput.pricing.engines.engine import SolveReport
from xlput.pricing.engines.integral import Integral
from xlput.pricing.runtime.cache import SOLVES

NAME = "front-fixing, compact differences, Runge-Kutta-Fehlberg"
_PERPETUAL = "perpetual put, in closed form: the solution has settled on it"
_NEGLIGIBLE_RATE = f"{Integral.name}: r is too small for a grid to find the boundary"
_UNSETTLED = f"{Integral.name}: S is too far above the strike for a grid to reach"

_INTEGRAL_ERROR = 1e-5  # of the strike: the bound that the integral equation keeps everywhere
_FINER = 1.5  # the grid that measures an error is this much finer, so a fifth of it is its own
_FINEST_WIDTH = 150.0  # but no finer than this: it takes half a second, and is good to TAIL_VALUE
_MARGIN = 2.0  # covers that grid's own error
_NEIGHBOURS = np.linspace(-0.5, 0.5, 9)  # in σ√T; at one spot, two errors can agree by chance


@lru_cache(maxsize=1024)
def has_grid(put: Put) -> bool:
    return not (put.is_settled or put.has_negligible_rate)


def solved(put: Put, width: float = 0.0, *, rho: bool = False) -> solver.Solve:
    """A put's solve, through the cache. `width` replaces the automatic one, but not a given h."""
    return SOLVES.fetch(
        (NAME, put, 0.0 if put.h else width, rho),
        lambda: solver.solve(put, width, rho=rho),
    )


def nodes(put: Put, K: float, boundary: float) -> Floats:
    """The spots at the put's nodes, or where they would be if it had a grid."""
    put = put.until_settled()
    boundary = max(boundary, math.ulp(0.0))
    h, count = plan(put).grids[-1, [H, NODES]]
    if put.has_negligible_rate:  # its boundary lies deeper than the plan allows for
        count += (math.log(K) - math.log(boundary)) // h
    with np.errstate(over="ignore"):
        spots = boundary * np.exp(h * np.arange(count))
    return spots[np.isfinite(spots)]


def times(put: Put) -> Floats:
    return put.T * solved(put).shares if has_grid(put) else np.zeros(1)


def _error_estimate(put: Put, S: float, K: float) -> float:
    """The largest difference near S from a solve on a finer grid, with a margin."""
    finer_width = min(_FINER * put.std_dev / put.h, _FINEST_WIDTH) if put.h else 0.0
    length = min(put.std_dev, put.std_dev / put.peclet, 1.0)
    with np.errstate(over="ignore"):
        spots = np.clip(S * np.exp(length * _NEIGHBOURS), math.ulp(0.0), np.finfo(np.float64).max)
    strikes = np.full(spots.size, K)
    rows = np.arange(spots.size)
    own, finer = np.empty((2, ROWS, spots.size))
    solved(put).read(put, spots, strikes, rows, own)
    automatic = put._replace(h=0.0, tol=0.0)
    solved(automatic, max(fine_width(put), finer_width)).read(put, spots, strikes, rows, finer)
    return _MARGIN * float(np.abs(own[PRICE] - finer[PRICE]).max()) + TAIL_VALUE * length * K


def report(put: Put, S: float, K: float) -> SolveReport:
    # Early exercise is worth no more than the interest on the strike, so neither is its error.
    integral_error = K * min(_INTEGRAL_ERROR, put.r * put.T)
    if put.is_settled:
        values = np.empty((ROWS, 1))
        perpetual.read(put[:3], np.array([S]), np.array([K]), np.arange(1), values)
        if np.isnan(values[PRICE, 0]):
            return SolveReport(_UNSETTLED, error_estimate=integral_error)
        return SolveReport(_PERPETUAL, error_estimate=K * perpetual.GAP)
    if put.has_negligible_rate:
        return SolveReport(_NEGLIGIBLE_RATE, error_estimate=integral_error)
    solve = solved(put)
    lengths = np.diff(times(put))
    return SolveReport(
        NAME,
        put.h or solve.scales[0],
        solve.table.shape[1],
        lengths.size,
        solve.rejected,
        float(lengths.min()),
        float(lengths.max()),
        solve.seconds,
        _error_estimate(put, S, K),
    )
