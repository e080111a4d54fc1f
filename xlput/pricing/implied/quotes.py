"""One expiry's quotes, and the yield at which its calls and puts imply the same volatilities."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import Options
from xlput.pricing.validation.refusals import Fault, InputError, show
from xlput.pricing.valuation import value

FEWEST = 3  # strikes with a market in both the call and the put
_NEAREST = 10  # of them give the yield
_MOST_STEPS, _PRECISION = 12, 1e-6  # in the logarithm of the forward
_OUTLYING = 3.0  # typical misses, beyond which a strike has no say
_FOCUS = 0.15  # of the straddle's price: strikes further than this from the money count for less
_LEAST_SPREAD = 1e-7  # of the strike


class NoFit(Exception):
    def __init__(self, fault: Fault, reason: str) -> None:
        super().__init__(reason)
        self.fault = fault


class Quotes(NamedTuple):
    """By ascending strike. `bids` and `asks` have a row for calls and one for puts; NaN if none."""

    K: Floats
    bids: Floats
    asks: Floats

    @classmethod
    def of(cls, table: Floats) -> "Quotes":
        """From rows of strike, call bid, call ask, put bid and put ask, in any order."""
        table = table[~np.isnan(table[:, 0])]
        if (bad := ~((table[:, 0] > 0.0) & (table[:, 0] < np.inf))).any():
            raise InputError(f"quotes: the strike {show(table[bad, 0][0])} is not above 0")
        K, *columns = table[np.lexsort(table.T[::-1])].T
        return cls.sound(K, np.array(columns[::2]), np.array(columns[1::2]))

    @classmethod
    def sound(cls, K: Floats, bids: Floats, asks: Floats) -> "Quotes":
        """Without those that are crossed or have no ask. A missing bid is 0."""
        is_sound = (asks > 0.0) & (asks < np.inf) & ~(bids > asks) & ~(bids < 0.0)
        bids, asks = np.where(is_sound, [np.nan_to_num(bids), asks], np.nan)
        return cls(K, bids, asks)

    @property
    def two_sided(self) -> Flags:
        return self.bids > 0.0

    @property
    def mids(self) -> Floats:
        return 0.5 * (self.bids + self.asks)

    @property
    def half_spreads(self) -> Floats:
        return 0.5 * (self.asks - self.bids)


def at_strikes(market: Options, K: Floats, call: Flags) -> Options:
    """Options on the terms of `market`, which is one option whose kind and strike do not count."""
    return market.take(np.zeros(K.size, np.intp)).replace(K=K, call=call)


def forward(market: Options) -> float:
    S, r, T, q = market.S.item(), market.r.item(), market.T.item(), market.q.item()
    paid = market.dividends[: market.dividends_met().item()]
    return (S - sum(amount * math.exp((q - r) * years) for years, amount in paid)) * math.exp(
        (r - q) * T
    )


def _location(values: Floats, errors: Floats) -> float:
    """A weighted mean that leaves out what lies far from the median: Tukey's biweight."""
    middle = float(np.median(values))
    reach = _OUTLYING * np.maximum(errors, 1.5 * np.median(np.abs(values - middle)))
    for _ in range(5):
        weights = np.maximum(1.0 - ((values - middle) / reach) ** 2, 0.0) ** 2 / errors**2
        middle = float(weights @ values / weights.sum())
    return middle


class Parity(NamedTuple):
    """The strikes nearest the money at which both sides have a market."""

    K: Floats
    mids: Floats
    errors: Floats  # of a call less its put, and more away from the money, where a wrong r tells
    forward: float  # were they European

    @classmethod
    def of(cls, quotes: Quotes, market: Options) -> "Parity":
        rows = np.flatnonzero(quotes.two_sided.all(axis=0))
        if np.unique(quotes.K[rows]).size < FEWEST:
            reason = f"under {FEWEST} strikes have a bid and an ask for both the call and the put"
            raise NoFit(Fault.NA, reason)
        growth, S = math.exp(market.r.item() * market.T.item()), market.S.item()
        forwards = quotes.K + growth * (quotes.mids[0] - quotes.mids[1])
        near = rows[np.argsort(np.abs(quotes.K[rows] - S), kind="stable")[:_NEAREST]]
        middle = 0.5 * (S + np.median(forwards[near]))
        near = rows[np.argsort(np.abs(quotes.K[rows] - middle), kind="stable")[:_NEAREST]]
        errors = np.hypot(*quotes.half_spreads[:, near])
        errors = np.maximum(errors, max(0.5 * np.median(errors), _LEAST_SPREAD * S))
        straddle = np.median(quotes.mids[:, near[:FEWEST]].sum(axis=0))
        errors *= np.hypot(1.0, (quotes.K[near] - middle) / (_FOCUS * straddle))
        return cls(quotes.K[near], quotes.mids[:, near], errors, _location(forwards[near], errors))


def _excess(parity: Parity, market: Options) -> float:
    """By how much the calls are dearer than the puts, at the volatilities of the cheaper side."""
    is_call, places = parity.K >= market.S.item(), np.arange(parity.K.size)
    cheap = at_strikes(market, parity.K, is_call)
    sigma = volatility(cheap, parity.mids[1 - is_call, places]).columns["sigma"]
    model = value(cheap.replace(call=~is_call, sigma=sigma), ["price"]).columns["price"]
    excess = np.where(is_call, -1.0, 1.0) * (parity.mids[is_call * 1, places] - model)
    if (known := ~np.isnan(excess)).sum() < FEWEST - 1:
        raise NoFit(Fault.NUM, "no volatility gives the quotes near the money; is S right?")
    return _location(excess[known], parity.errors[known])


def implied_yield(quotes: Quotes, market: Options) -> float:
    """Secant steps from what put-call parity gives, which ignores early exercise."""
    parity, r, T = Parity.of(quotes, market), market.r.item(), market.T.item()
    if market.is_future().item():
        return r
    at_no_yield = forward(market.replace(q=np.zeros(1)))
    if not min(parity.forward, at_no_yield, T) > 0.0:
        raise NoFit(Fault.NUM, "there is no forward: T is 0, or dividends or puts exceed the spot")
    q, slope = math.log(at_no_yield / parity.forward) / T, T * parity.forward * math.exp(-r * T)
    q, before, usual = min(max(q, -1.0), 1.0), None, slope
    for _ in range(_MOST_STEPS):
        excess = _excess(parity, market.replace(q=np.array([q])))
        if before and q != before[0]:
            slope = min(max((excess - before[1]) / (q - before[0]), 0.05 * usual), 2.0 * usual)
        before, step = (q, excess), -excess / slope
        if abs(q) == 1.0 and q * step > 0.0:
            raise NoFit(
                Fault.NUM, "the quotes need a yield beyond ±100%; is S the spot of their time?"
            )
        q = min(max(q + step, -1.0), 1.0)
        if abs(step) * T < _PRECISION or abs(excess) < 0.02 * parity.errors.min():
            break
    return q
