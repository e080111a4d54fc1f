"""Vega and rho as differences of prices, for options whose two boundaries may have met.

The solver's tangents are too coarse across the moment when they meet. Its price jitters
there too, by about 1e-7 of the strike, so these differences are wide and of a high order.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import polynomial

from xlput.methods.compiled import Floats
from xlput.pricing.options import Options

Pricer = Callable[[Options], Floats]

_HALF = 2
_POINTS = np.arange(-_HALF, _HALF + 1.0)
# For each point, its weight in the slope of the polynomial through all of them, as a polynomial.
_WEIGHTS = polynomial.polyder(np.linalg.inv(polynomial.polyvander(_POINTS, 2 * _HALF)))
MOST_PRICES = _POINTS.size + 1  # that one slope takes

# The ladder of volatilities has rungs this share apart, and even ones under _SMALL_SIGMA.
_RUNG = 0.02
_SMALL_SIGMA = 0.005
_RATE_BUMP = 0.02  # of the change that moves the far boundary by a standard deviation
_LEAST_RATE_BUMP = 1e-5
_MOST_STD_DEV = 0.5


def _prices(pricer: Pricer, options: Options, name: str, rows: Floats) -> Floats:
    """At each row of values of one input. They go in one call, so that they share their steps."""
    each = options.take(np.tile(np.arange(len(options)), len(rows)))
    return pricer(each.replace(**{name: rows.ravel()})).reshape(rows.shape)


def _slope(prices: Floats, place: Floats) -> Floats:
    """At a place among the `_POINTS`, which have a row of prices each."""
    terms = polynomial.polyval(place, _WEIGHTS) * (prices - prices[_HALF])
    return np.cumsum(terms, axis=0)[-1]  # in one order, however many options there are


def in_diffusion(pricer: Pricer, o: Options) -> Floats:
    """From prices on a fixed ladder, so that vega is continuous and volga sees no jitter."""
    diffusion = o.diffusion()
    place = np.maximum(np.arcsinh(diffusion / _SMALL_SIGMA) / _RUNG, _HALF)
    below = np.floor(place)
    share = place - below
    ladder = _SMALL_SIGMA * np.sinh(_RUNG * (below + np.arange(-_HALF, _HALF + 2)[:, None]))
    prices = _prices(pricer, o, "sigma", np.sqrt(ladder**2 + (o.sigma**2 - diffusion**2)))
    slope = (1.0 - share) * _slope(prices[:-1], share) + share * _slope(prices[1:], share - 1.0)
    return slope / (_RUNG * np.hypot(_SMALL_SIGMA, diffusion))


def in_r(pricer: Pricer, o: Options) -> Floats:
    """The far boundary lies near Kr/q, so the price bends over a small share of those rates."""
    std_dev = np.minimum(o.sigma * np.sqrt(o.T), _MOST_STD_DEV)
    scale = np.minimum(-np.minimum(o.extreme_rates()[0], o.q), 1.0 / o.T) * std_dev
    bump = np.maximum(_RATE_BUMP * scale, _LEAST_RATE_BUMP)
    rates = o.r + np.outer([-2.0, -1.0, 1.0, 2.0], bump)
    far_down, down, up, far_up = _prices(pricer, o, "r", rates)
    return (8.0 * (up - down) - (far_up - far_down)) / (12.0 * bump)
