"""The smiles of a chain's expiries, and what only their comparison shows."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from xlput.calibration.fits import Fit
from xlput.calibration.smile import Smile
from xlput.market.variance_clock import TRADING_DAYS_A_YEAR
from xlput.methods.compiled import Floats

_CALENDAR_GAP = 0.002  # in volatility
_SAME_FUTURE = 0.002  # by what share its price may differ from expiry to expiry


class Shape(NamedTuple):
    at_the_money: float
    risk_reversal: float
    butterfly: float


def shape(smile: Smile) -> Shape:
    """From the volatilities at the forward, and at the strikes whose forward delta is 25%."""
    root = math.sqrt(smile.T)
    z = -ndtri(0.25)
    middle = smile.at_the_money
    k = middle * root * np.linspace(-3.0, 4.0 + middle * root, 141)
    sigma = smile.at(smile.forward * np.exp(k))
    put, call = np.interp([-z, z], k / (sigma * root) - 0.5 * sigma * root, sigma)
    return Shape(middle, call - put, 0.5 * (call + put) - middle)


def half_spreads(fit: Fit, K: Floats) -> Floats:
    """In volatility, of the out-of-the-money quotes around those strikes."""
    each = fit.slice
    quotes = each.quotes
    places = each.places
    vegas = 100.0 * fit.columns["vega"]
    rows = (each.call == (each.K >= each.expiry.S)) & quotes.two_sided[places] & (vegas > 0.0)
    if not rows.any():
        return np.zeros(K.size)
    return np.interp(K, each.K[rows], quotes.errors[places][rows] / vegas[rows])


def _most_lacking(earlier: Fit, later: Fit) -> tuple[float, float]:
    """The strike at which the later falls furthest short of the earlier's total variance, by more
    than their spreads, and what it lacks there of σ√T."""
    first, second = earlier.smile, later.smile
    assert first and second
    reach = 2.0 * first.at_the_money * math.sqrt(first.T)
    low = max(first.quoted[0], second.quoted[0], -reach)
    high = min(first.quoted[1], second.quoted[1], reach)
    if low > high:
        return math.nan, 0.0
    shares = np.exp(np.linspace(low, high, 21))
    lacking = np.zeros(shares.size)
    spreads = np.zeros(shares.size)
    for sign, fit, smile in ((1.0, earlier, first), (-1.0, later, second)):
        lacking += sign * smile.at(smile.forward * shares) * math.sqrt(smile.T)
        spreads += half_spreads(fit, smile.forward * shares) * math.sqrt(smile.T)
    lacking[lacking <= spreads] = 0.0
    worst = int(lacking.argmax())
    return second.forward * shares[worst], lacking[worst]


def calendar_arbitrages(fits: list[Fit]) -> Iterator[str]:
    """Of one underlying. Volatility is on the exchange's clock, where a weekend is short."""
    for earlier, later in pairwise(fit for fit in fits if fit.smile):
        days = later.slice.life.trading_days
        is_other_future = abs(later.slice.expiry.S / earlier.slice.expiry.S - 1.0) > _SAME_FUTURE
        if days <= earlier.slice.life.trading_days or is_other_future:
            continue
        strike, lacking = _most_lacking(earlier, later)
        lacking /= math.sqrt(days / TRADING_DAYS_A_YEAR)
        if lacking > _CALENDAR_GAP:
            yield (
                f"calendar arbitrage: near the strike {strike:.5g}, {later.slice.name} has less "
                f"variance than {earlier.slice.label}, by {100 * lacking:.1f} points of volatility"
            )
