"""The smiles of a chain's expiries, and what only their comparison shows."""

import math
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from xlput.chain.reading import Expiry
from xlput.pricing.implied.quotes import NoFit, Parity, forward, implied_yield
from xlput.pricing.implied.smile import Smile
from xlput.pricing.options import DAYS_A_YEAR
from xlput.pricing.validation.refusals import Fault

# How soon the first expiry must be to show the spot: with others that give the yield, and alone.
_SOON, _SOON_ALONE, _SHORT = (days / DAYS_A_YEAR for days in (21, 7, 65))
_MOST_SHORT = 5
_LEAST_GAP = 2e-4  # of the spot
_YIELD_DOUBT = 0.01  # by how much the yield may differ before the first expiry
_CALENDAR_GAP = 0.002  # in volatility


class Shape(NamedTuple):
    at_the_money: float
    risk_reversal: float
    butterfly: float


def shape(smile: Smile) -> Shape:
    """From the volatilities at the forward, and at the strikes whose forward delta is 25%."""
    root, z = math.sqrt(smile.T), -ndtri(0.25)
    (middle,) = smile.at(np.array([smile.forward]))
    k = middle * root * np.linspace(-3.0, 4.0 + middle * root, 141)
    sigma = smile.at(smile.forward * np.exp(k))
    put, call = np.interp([-z, z], k / (sigma * root) - 0.5 * sigma * root, sigma)
    return Shape(middle, call - put, 0.5 * (call + put) - middle)


def with_spot(expiry: Expiry, S: float) -> Expiry:
    return expiry._replace(market=expiry.market.replace(S=np.array([S])))


def on_its_own_future(expiry: Expiry) -> Expiry:
    """Expiries may be on different futures, so each takes the price that its own quotes show."""
    with suppress(NoFit):
        return with_spot(expiry, Parity.of(expiry.quotes()[0], expiry.market).forward)
    return expiry


def _carry(expiry: Expiry, is_rough: bool) -> tuple[float, float, float]:
    """T, the yield times T, and the error in that. Roughly, it is what parity gives."""
    quotes, market, T = expiry.quotes()[0], expiry.market, expiry.market.T.item()
    parity, at_no_yield = Parity.of(quotes, market), forward(market.replace(q=np.zeros(1)))
    if not min(at_no_yield, parity.forward) > 0.0:
        raise NoFit(Fault.NUM, "there is no forward")
    rough = math.log(at_no_yield / parity.forward)
    error = float(np.sum(parity.errors**-2.0)) ** -0.5 / market.S.item()
    return T, rough if is_rough else implied_yield(quotes, market) * T, error


def _gap(expiries: list[Expiry], is_rough: bool) -> tuple[float, float]:
    """The carry that is left at a term of 0, and how much of it could be chance."""
    found: list[tuple[float, float, float]] = []
    for expiry in expiries:
        if len(found) < _MOST_SHORT and 0.0 < expiry.market.T.item() <= _SHORT:
            with suppress(NoFit):
                found.append(_carry(expiry, is_rough))
    slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(found) if b[0] > a[0]]
    if not found or found[0][0] > (_SOON if slopes else _SOON_ALONE):
        return 0.0, math.inf
    q, (T, carry, error) = np.median(slopes or expiries[0].market.q), found[0]
    return carry - q * T, error + (_YIELD_DOUBT + 0.25 * abs(q)) * T


def true_spot(expiries: list[Expiry]) -> float | None:
    """The spot at which one underlying's quotes were made, if it is plainly not the file's.

    A stale spot shifts every forward alike, while a yield's effect grows with the term. Early
    exercise can be allowed for only once the spot is roughly right.
    """
    S, (rough, _) = expiries[0].market.S.item(), _gap(expiries, is_rough=True)
    rest, doubt = _gap([with_spot(each, S * math.exp(-rough)) for each in expiries], is_rough=False)
    return S * math.exp(-rough - rest) if abs(rough + rest) > max(_LEAST_GAP, doubt) else None


def calendar_arbitrage(earlier: Smile, later: Smile) -> tuple[float, float] | None:
    """A strike at which the later expiry has less total variance, and the volatility lacking."""
    reach = 2.0 * shape(earlier).at_the_money * math.sqrt(earlier.T)
    low = max(earlier.quoted[0], later.quoted[0], -reach)
    high = min(earlier.quoted[1], later.quoted[1], reach)
    if low > high:
        return None
    shares = np.exp(np.linspace(low, high, 21))
    needed = earlier.at(earlier.forward * shares) * math.sqrt(earlier.T / later.T)
    lacking = needed - later.at(later.forward * shares)
    worst = int(lacking.argmax())
    return (
        (later.forward * shares[worst], lacking[worst]) if lacking[worst] > _CALENDAR_GAP else None
    )
