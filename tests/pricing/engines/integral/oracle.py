"""The price that a given exercise boundary implies, by brute force in NumPy and SciPy.

If that price equals the payoff on the boundary at every time, to within ε, the boundary solves
the free-boundary problem, and by the maximum principle the price is within about ε of the true
one. So this checks the method where no other pricer can be trusted.
"""

import numpy as np
from scipy.special import log_ndtr

import xlput


def _rule():
    """Gauss-Legendre panels on (0, 1), shrinking towards both ends: t, 1 - t and the weights."""
    edges = np.concatenate([[0.0], np.geomspace(1e-13, 0.02, 24), np.linspace(0.06, 0.5, 12)])
    points, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(edges)[:, None] / 2.0
    near, dt = (edges[:-1, None] + half * (points + 1.0)).ravel(), (half * weights).ravel()
    return np.append(near, 1.0 - near), np.append(1.0 - near, near), np.append(dt, dt)


_ELAPSED, _LEFT, _WEIGHTS = _rule()


def _legs(S, strike, r, sigma, t, q):
    """e^(-rt) Φ(-d₋) and S e^(-qt) Φ(-d₊)."""
    spread = sigma * np.sqrt(t)
    d = (np.log(S) - np.log(strike) + (r - q) * t) / spread + spread / 2.0
    return np.exp(log_ndtr(spread - d) - r * t), S * np.exp(log_ndtr(-d) - q * t)


def put_price(S, r, sigma, T, q):
    """Kim's formula for a strike of 1, on the boundary that xlput reports.

    S may be an array unless q > r.
    """
    spots = np.expand_dims(S, -1)
    # With little volatility the integrand has a corner where the spot drifts onto r/q.
    arrival = np.log(S * q / r) / (q - r) if q > r else 0.0
    price = np.subtract(*_legs(S, 1.0, r, sigma, T, q))
    for start, end in [(0.0, arrival), (arrival, T)] if 0.0 < arrival < T else [(0.0, T)]:
        length = end - start
        B = xlput.option_boundary("put", 1.0, r, sigma, T, q, times=T - end + length * _LEFT)
        cash, asset = _legs(spots, np.maximum(B, 1e-300), r, sigma, start + length * _ELAPSED, q)
        price += length * (r * cash - q * asset) @ _WEIGHTS
    return price


def price_error(kind, S, K, r, sigma, T, q):
    """The larger gap between xlput and `put_price`, at the spot and on the boundary.

    It is per 100 of the strike; for a call, of the spot, which is the strike of its put.
    """
    S, r, q = (K / S, q, r) if kind == "call" else (S / K, r, q)
    B = max(xlput.option_boundary("put", 1.0, r, sigma, T, q), 1e-300)
    return 100.0 * max(
        abs(xlput.option_price("put", spot, 1.0, r, sigma, T, q) - put_price(spot, r, sigma, T, q))
        for spot in (B, max(S, B))
    )
