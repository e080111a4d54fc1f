"""The smiles of a chain's expiries, and what only their comparison shows."""

import math
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from xlput.calibration.chain import Slice
from xlput.calibration.forward import Parity, implied_yield
from xlput.calibration.quotes import NoFit
from xlput.calibration.smile import Smile
from xlput.pricing.options import DAYS_A_YEAR

# The expiries that can show the spot: the first few that are short. The first of all must be soon,
# and sooner still if there is no other to give the yield.
_MOST_SHORT = 5
_SHORT = 65 / DAYS_A_YEAR
_SOON = 21 / DAYS_A_YEAR
_SOON_ALONE = 7 / DAYS_A_YEAR
_LEAST_GAP = 2e-4  # of the spot
_YIELD_DOUBT = 0.01  # by how much the yield may differ before the first expiry
_CALENDAR_GAP = 0.002  # in volatility


class Shape(NamedTuple):
    at_the_money: float
    risk_reversal: float
    butterfly: float


class CalendarArbitrage(NamedTuple):
    strike: float
    lacking: float  # volatility, in the later expiry


class _Carry(NamedTuple):
    T: float
    amount: float  # the yield times T
    error: float


def shape(smile: Smile) -> Shape:
    """From the volatilities at the forward, and at the strikes whose forward delta is 25%."""
    root = math.sqrt(smile.T)
    z = -ndtri(0.25)
    (middle,) = smile.at(np.array([smile.forward]))
    k = middle * root * np.linspace(-3.0, 4.0 + middle * root, 141)
    sigma = smile.at(smile.forward * np.exp(k))
    put, call = np.interp([-z, z], k / (sigma * root) - 0.5 * sigma * root, sigma)
    return Shape(middle, call - put, 0.5 * (call + put) - middle)


def on_its_own_future(slice_: Slice) -> Slice:
    """Expiries may be on different futures, so each takes the price that its own quotes show."""
    quotes, _ = slice_.quotes()
    with suppress(NoFit):
        return slice_.at_spot(Parity.of(quotes, slice_.expiry).forward)
    return slice_


def _carry(slice_: Slice, is_rough: bool) -> _Carry:
    """Roughly, it is what parity gives."""
    quotes, _ = slice_.quotes()
    expiry = slice_.expiry
    parity = Parity.of(quotes, expiry)
    amount = parity.carry(expiry)
    if not is_rough:
        amount = implied_yield(quotes, expiry) * expiry.T
    return _Carry(expiry.T, amount, float(np.sum(parity.errors**-2.0)) ** -0.5 / expiry.S)


def _gap(slices: list[Slice], is_rough: bool) -> tuple[float, float]:
    """The carry that is left at a term of 0, and how much of it could be chance."""
    found: list[_Carry] = []
    for each in slices:
        if len(found) < _MOST_SHORT and 0.0 < each.expiry.T <= _SHORT:
            with suppress(NoFit):
                found.append(_carry(each, is_rough))
    yields = [
        (later.amount - earlier.amount) / (later.T - earlier.T)
        for earlier, later in pairwise(found)
        if later.T > earlier.T
    ]
    if not found or found[0].T > (_SOON if yields else _SOON_ALONE):
        return 0.0, math.inf
    q = float(np.median(yields)) if yields else slices[0].expiry.q
    first = found[0]
    return first.amount - q * first.T, first.error + (_YIELD_DOUBT + 0.25 * abs(q)) * first.T


def true_spot(slices: list[Slice]) -> float | None:
    """The spot at which one underlying's quotes were made, if it is plainly not the given one.

    A stale spot shifts every forward alike, while a yield's effect grows with the term. Early
    exercise can be allowed for only once the spot is roughly right.
    """
    S = slices[0].expiry.S
    rough, _ = _gap(slices, is_rough=True)
    rest, doubt = _gap([each.at_spot(S * math.exp(-rough)) for each in slices], is_rough=False)
    return S * math.exp(-rough - rest) if abs(rough + rest) > max(_LEAST_GAP, doubt) else None


def calendar_arbitrage(earlier: Smile, later: Smile) -> CalendarArbitrage | None:
    """Where the later expiry has less total variance."""
    reach = 2.0 * shape(earlier).at_the_money * math.sqrt(earlier.T)
    low = max(earlier.quoted[0], later.quoted[0], -reach)
    high = min(earlier.quoted[1], later.quoted[1], reach)
    if low > high:
        return None
    shares = np.exp(np.linspace(low, high, 21))
    needed = earlier.at(earlier.forward * shares) * math.sqrt(earlier.T / later.T)
    lacking = needed - later.at(later.forward * shares)
    worst = int(lacking.argmax())
    if lacking[worst] > _CALENDAR_GAP:
        return CalendarArbitrage(later.forward * shares[worst], lacking[worst])
    return None
