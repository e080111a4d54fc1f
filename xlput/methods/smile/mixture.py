"""A mixture of lognormal densities, fitted to out-of-the-money prices on a forward of 1.

The components are fixed: narrow at the money, and wider and sparser in the tails. Prices are linear
in their weights, so the fit is non-negative least squares, with a penalty on a rough density.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from xlput.methods.compiled import Floats

# The centres lie at _CORE standard deviations times the sinh of each multiple of _STEP.
_CORE = 1.5
_STEP = 0.15
_REACH = 3.0  # they go this many times as far as the quotes
_FARTHEST = 6.0  # none lies further out than this, in ln K
_SMOOTHING = 3.0
_ROUNDS = 5
_OUTLYING = 2.0  # half-spreads from the fit, beyond which a quote's weight falls away
_UNDER_ASK = 0.7  # a quote with no bid only caps the price, at this share of its ask
_EXACT = 1e5  # the weight on a total probability and a mean of 1
_LEAST_SHARE = 0.02  # of its smoothed weight, which each component keeps: the density has no gaps


def black(k: Floats, centre: Floats | float, std_dev: Floats | float) -> Floats:
    """The put where k < 0 and else the call, at the strike e^k, on a mean of e^centre."""
    sign = np.where(k < 0.0, -1.0, 1.0)
    d1 = (centre - k) / std_dev + 0.5 * std_dev
    return sign * (np.exp(centre) * ndtr(sign * d1) - np.exp(k) * ndtr(sign * (d1 - std_dev)))


class Mixture(NamedTuple):
    centres: Floats
    widths: Floats
    weights: Floats

    def prices(self, k: Floats) -> Floats:
        """A sum in one order, so that no strike's price depends on the others asked for."""
        return (black(k[:, None], self.centres, self.widths) * self.weights).sum(axis=1)


def _components(k: Floats, std_dev: float) -> tuple[Floats, Floats]:
    scale = _CORE * std_dev
    reach = np.minimum(_REACH * np.maximum([-k.min(), k.max()], 3.0 * std_dev), _FARTHEST)
    below, above = np.ceil(np.arcsinh(reach / scale) / _STEP)
    u = _STEP * np.arange(-below, above + 1.0)
    return scale * np.sinh(u), scale * np.cosh(u) * _STEP


def _smoothed(weights: Floats) -> Floats:
    for _ in range(3):
        padded = np.pad(weights, 1)
        weights = 0.5 * weights + 0.25 * (padded[2:] + padded[:-2])
    return weights


def fit(k: Floats, prices: Floats, errors: Floats, caps: Floats, std_dev: float) -> Mixture:
    """`errors` are the half-spreads. Where a price is NaN, only its cap is known.

    `std_dev` is about that at the money. Each round measures roughness against the last round's
    density, which amounts to smoothing its logarithm, and takes weight off the quotes far from it.
    """
    from scipy.optimize import nnls  # slow to import

    is_capped = np.isnan(prices)
    centres, widths = _components(k[~is_capped], std_dev)
    table = black(k[:, None], centres, widths)
    prices = np.where(is_capped, _UNDER_ASK * caps, prices)
    moments = _EXACT * np.array([np.ones(centres.size), np.exp(centres)])
    roughness = _SMOOTHING * np.diff(np.eye(centres.size), 2, axis=0)
    usual = widths * (1.0 + (centres / std_dev + 0.5 * std_dev) ** 2 / 4.0) ** -2.5
    usual /= usual.sum() * np.maximum(np.exp(centres), 1.0)
    trust = np.where(is_capped, 0.0, 1.0)
    for turn in range(_ROUNDS):
        rows = (trust / errors)[:, None] * table
        system = np.vstack([rows * usual, moments * usual, roughness])
        wanted = np.r_[trust * prices / errors, _EXACT, _EXACT, np.zeros(len(roughness))]
        least = np.full(centres.size, _LEAST_SHARE)
        weights = usual * (
            least + nnls(system, wanted - system @ least, maxiter=100 * usual.size)[0]
        )
        misses = (table @ weights - prices) / errors
        power = 0.5 if turn < 2 else 1.0  # first as for a median, and then more harshly
        is_used = ~is_capped | (misses > 0.0) | (trust > 0.0)
        trust = is_used * np.maximum(np.abs(misses) / _OUTLYING, 1.0) ** -power
        trust *= np.sqrt(0.5 + 0.7 * np.minimum(misses**2, 1.5))  # more for one about to be missed
        usual = _smoothed(weights / usual) * usual
    weights /= weights.sum()
    return Mixture(centres - np.log(weights @ np.exp(centres)), widths, weights)
