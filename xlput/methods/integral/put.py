"""The put with a strike of 1, and the terms that every integral along its boundary is made of.

The boundary is B(u) = X exp(-fall) at u years to expiry, where X = min(1, r/q) is its limit at
expiry and fall = sigma √u h(z). The unknown h is a Chebyshev series in z = (u / horizon)^(1/3).
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, routine
from xlput.methods.functions import chebyshev, expm1
from xlput.methods.integral.collocation import NODES, POINTS, WEIGHTS, Grid, Work, within_nodes
from xlput.methods.lanes import WIDTH, Lanes, load

# Floors that keep every term, down to the speed's 1 / (sigma² T), within the range of a float.
LEAST_SIGMA = 1e-50
_LEAST_T = 1e-140
_LEAST_RATE = 1e-300
# Where q > r the spot drifts onto the boundary, at a moment that rounding cannot locate once
# sigma is below this share of (q - r)√T. The floor moves the premium by the share's square.
_LEAST_DIFFUSION = 1e-5
# The boundary counts as settled when its distance from the perpetual one has fallen by e^-this.
_SETTLED = 17.0

# At the grids' quadrature points: √(t / tau), its inverse, dt / tau and √(u / tau). See `point_at`.
_LEFT = 1.0 - POINTS**2
_ROOTS = POINTS * np.sqrt(1.0 + _LEFT + _LEFT**2)
_PER_ROOTS = 1.0 / _ROOTS
_SHARES = 6.0 * _LEFT**2 * POINTS * WEIGHTS
_ROOTS_LEFT = _LEFT**1.5


class Put(NamedTuple):
    r: float
    q: float
    sigma: float
    T: float
    drift: float  # r - q + sigma²/2, as in d₊
    log_limit: float  # ln X
    perpetual_fall: float  # ln(X / B(∞))
    horizon: float  # T, or the earlier time from which the boundary is constant
    z_today: float  # (T / horizon)^(1/3)
    rate_unit: float  # max(r, |q|): the gain is kept in this unit, so that it cannot underflow


class Node(NamedTuple):
    """A spot on the boundary, at a node of a grid."""

    tau: Lanes
    std_dev: Lanes  # sigma √tau
    per_std_dev: Lanes  # its inverse
    level: Lanes  # ln(S / X)
    d: Lanes  # d₊(tau, S)


class Point(NamedTuple):
    """A quadrature point of an integral over t, the time from now, with u = tau - t to expiry."""

    t: Lanes
    dt: Lanes  # its weight
    std_dev: Lanes  # sigma √t
    per_std_dev: Lanes  # its inverse
    unit_fall: Lanes  # sigma √u
    fall: Lanes
    d: Lanes  # d₊(t, S / B(u))


@routine
def _perpetual_fall(r: float, q: float, variance: float, root: float) -> float:
    """ln(X / B(∞)), from equation (4), arranged so that nothing cancels."""
    drift = r - q + 0.5 * variance
    cash_drift = r - q - 0.5 * variance
    if q > r:
        return math.log1p((root + drift) / (2.0 * q) if drift > 0.0 else variance / (root - drift))
    if cash_drift > 0.0:
        return math.log1p(variance / (root + cash_drift))
    return math.log1p((root - cash_drift) / (2.0 * r)) if r > 0.0 else math.inf


@routine
def _settling_time(q: float, drift: float, variance: float, root: float, distance: float) -> float:
    """When the boundary has settled, at `distance` below the strike in ln S.

    By itself it does so at the rate root² / (2 sigma²). With an upward drift it also feels the
    strike, until e^(-q tau) Φ(-d₊) has died away.
    """
    if drift <= 0.0:
        return 2.0 * _SETTLED * variance / root / root
    if q * distance >= _SETTLED * drift:
        return _SETTLED / q
    if distance == math.inf:
        return math.inf
    middle = _SETTLED * variance + drift * distance
    reach = root * distance
    return (middle + math.sqrt(max(middle - reach, 0.0) * (middle + reach))) / root / root


@routine
def make_put(r: float, q: float, sigma: float, T: float) -> Put:
    if r > 0.0:
        r = max(r, _LEAST_RATE)
    else:
        q = min(q, -_LEAST_RATE)
    T = max(T, _LEAST_T)
    sigma = max(max(sigma, LEAST_SIGMA), _LEAST_DIFFUSION * (q - r) * math.sqrt(T))
    variance = sigma * sigma
    drift = r - q + 0.5 * variance
    root = math.hypot(drift - variance, sigma * math.sqrt(2.0 * r))
    log_limit = -math.log1p((q - r) / r) if q > r else 0.0
    perpetual_fall = _perpetual_fall(r, q, variance, root)
    horizon = min(T, _settling_time(q, drift, variance, root, perpetual_fall - log_limit))
    z_today = (T / horizon) ** (1.0 / 3.0)
    return Put(r, q, sigma, T, drift, log_limit, perpetual_fall, horizon, z_today, max(r, abs(q)))


@routine
def unit_fall(put: Put, z: Lanes) -> Lanes:
    return put.sigma * math.sqrt(put.horizon) * z * math.sqrt(z)


@no_refcount
def final_fall(put: Put, series: Floats) -> float:
    """ln(X / B(T))."""
    return unit_fall(put, 1.0) * chebyshev(series, 1.0)


@no_refcount
def node_at(put: Put, work: Work, grid: Grid, row: int) -> Node:
    z = load(NODES, grid.first_node + row)
    tau = put.horizon * z * z * z
    std_dev = unit_fall(put, z)
    per_std_dev = 1.0 / std_dev
    level = -std_dev * load(work.h, row)
    d = (put.log_limit + level + put.drift * tau) * per_std_dev
    return Node(tau, std_dev, per_std_dev, level, d)


@no_refcount
def point_of_node(put: Put, work: Work, grid: Grid, node: Node, k: int) -> Point:
    """The point k of a node's integral. `work.h_between` must be that of the node's row."""
    place = np.uintp(grid.first_point + k)
    root = _ROOTS[place]
    t = node.tau * (root * root)
    per_std_dev = node.per_std_dev * _PER_ROOTS[place]
    unit = node.std_dev * _ROOTS_LEFT[place]
    fall = max(unit * load(work.h_between, WIDTH * k), 0.0)
    d = (node.level + fall + put.drift * t) * per_std_dev
    return Point(t, node.tau * _SHARES[place], node.std_dev * root, per_std_dev, unit, fall, d)


@no_refcount
def series_at(put: Put, series: Floats, w: Lanes) -> Lanes:
    """A series in z, at the point w of today's integral."""
    return chebyshev(series, within_nodes(series, put.z_today * (1.0 - w * w)))


@no_refcount
def point_at(put: Put, series: Floats, level: float, w: Lanes, dw: Lanes) -> Point:
    """The point w of today's integral, for ln(S / X) = level.

    With u = T (1 - w²)³, both √t at w = 0 and the boundary at w = 1 are smooth enough in w.
    """
    left = 1.0 - w * w
    root = w * math.sqrt(1.0 + left + left * left)
    t = put.T * (root * root)
    std_dev = put.sigma * math.sqrt(put.T) * root
    per_std_dev = 1.0 / std_dev
    unit = unit_fall(put, min(put.z_today * left, 1.0))
    fall = max(unit * series_at(put, series, w), 0.0)
    d = (level + fall + put.drift * t) * per_std_dev
    return Point(t, 6.0 * left * left * w * dw * put.T, std_dev, per_std_dev, unit, fall, d)


@routine
def gain(put: Put, fall: Lanes) -> Lanes:
    """r / B - q in rate units: what exercise at the boundary earns a year, per unit of spot."""
    at_limit = max(put.r, put.q) if put.r > 0.0 else 0.0
    return at_limit / put.rate_unit * expm1(fall) + (at_limit - put.q) / put.rate_unit
