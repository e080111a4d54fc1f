"""One expiry's yield and smile, fitted to its quotes once and kept in the cache."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats
from xlput.methods.smile import mixture
from xlput.pricing.implied.quotes import FEWEST, NoFit, Quotes, at_strikes, forward, implied_yield
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import EUROPEAN, Options
from xlput.pricing.runtime.cache import SOLVES
from xlput.pricing.validation.checks import check
from xlput.pricing.validation.refusals import Fault, InputError, Valuation

_LEAST_ERROR = 2e-4  # no quote is trusted beyond this share of its volatility
_NEIGHBOURS = 2  # on each side; a quote's spread counts as at least half of theirs
_WING_POINTS, _WING_WIDTHS = 60, 8.0
_STRIKES_A_STEP = 20_000


def _std_devs(density: mixture.Mixture, k: Floats) -> Floats:
    """σ√T at the strikes e^k times the forward."""
    found = []
    for part in np.split(k, range(_STRIKES_A_STEP, k.size, _STRIKES_A_STEP)):
        ones = np.ones(part.size)
        columns = {"kind": (part >= 0.0) * ones, "S": ones, "K": np.exp(part), "r": 0.0 * ones}
        options = Options.of(columns | {"T": 25.0 * ones, "style": EUROPEAN * ones})
        found.append(5.0 * volatility(options, density.prices(part)).columns["sigma"])
    return np.concatenate(found)


def _wing_end(density: mixture.Mixture, last: float, side: int) -> float:
    """Past the last quote, the first k at which the smile has stopped rising. It is then flat."""
    end = density.centres[side] + (_WING_WIDTHS if side else -_WING_WIDTHS) * density.widths[side]
    k = last + (end - last) * np.linspace(0.0, 1.0, _WING_POINTS) ** 2
    rises = np.diff(_std_devs(density, k)) > 0.0
    peaks = np.flatnonzero(rises[:-1] & ~rises[1:])
    return float(k[peaks[0] + 2] if peaks.size else end)


class Smile(NamedTuple):
    q: float
    forward: float
    T: float
    density: mixture.Mixture
    quoted: tuple[float, float]  # the range of ln(K/forward) that has bids
    ends: tuple[float, float]  # and that beyond which the smile is flat
    mid_vols: Floats  # of the quotes that it was fitted to, laid out as their bids; else NaN

    @property
    def nbytes(self) -> int:
        return 2 * self.mid_vols.nbytes + 3 * self.density.weights.nbytes  # with its key

    def at(self, K: Floats) -> Floats:
        k = np.clip(np.log(K) - math.log(self.forward), *self.ends)
        return _std_devs(self.density, k) / math.sqrt(self.T)


class _Failure(NamedTuple):
    """Kept in a fit's place, so that a column of cells does not repeat it."""

    fault: Fault
    reason: str
    nbytes: int


def _like_neighbours(errors: Floats) -> Floats:
    """A stale quote is often a tight one, and must not outweigh those around it."""
    around = np.lib.stride_tricks.sliding_window_view(np.pad(errors, _NEIGHBOURS, "reflect"), 5)
    return np.maximum(errors, 0.5 * np.median(around, axis=1))


def _fit(quotes: Quotes, market: Options) -> Smile:
    market = market.replace(q=np.array([implied_yield(quotes, market)]))
    F, T, places = forward(market), market.T.item(), np.arange(quotes.K.size)
    if not min(F, T) > 0.0:
        raise NoFit(Fault.NUM, "there is no smile at T = 0, or where dividends exceed the spot")
    # At each strike the side that is out of the money, or else the other.
    side = (quotes.K < market.S.item()) * 1
    side ^= np.isnan(quotes.asks[side, places])
    bids, asks = quotes.bids[side, places], quotes.asks[side, places]
    options, mid_vols = at_strikes(market, quotes.K, side == 0), np.full(quotes.bids.shape, np.nan)
    has_bid = bids > options.intrinsic()
    found = volatility(options.take(has_bid), 0.5 * (bids + asks)[has_bid]).columns["sigma"]
    mid_vols[side[has_bid], places[has_bid]] = found
    std_devs = mid_vols[side, places] * math.sqrt(T)
    if (known := std_devs > 0.0).sum() < FEWEST:
        raise NoFit(Fault.NA, f"under {FEWEST} strikes have a quote that gives a volatility")

    # Each volatility as a European price on the forward, in which arbitrage is plain to see.
    rows = known | ((bids == 0.0) & (options.intrinsic() == 0.0))
    k, std_devs, unit = (
        np.log(quotes.K / F)[rows],
        std_devs[rows],
        F * math.exp(-market.r.item() * T),
    )
    prices, known = mixture.black(k, 0.0, std_devs), known[rows]
    least = mixture.black(k, 0.0, std_devs * (1.0 + _LEAST_ERROR)) - prices
    errors = _like_neighbours(np.fmax(0.5 * (asks - bids)[rows] / unit, np.fmax(least, 1e-9)))
    at_the_money = float(np.median(std_devs[known][np.argsort(np.abs(k[known]))[:5]]))
    density = mixture.fit(k, prices, errors, asks[rows] / unit, at_the_money)
    low, high = float(k[known].min()), float(k[known].max())
    ends = _wing_end(density, min(low, 0.0), 0), _wing_end(density, max(high, 0.0), -1)
    return Smile(market.q.item(), F, T, density, (low, high), ends, mid_vols)


def fitted(quotes: Quotes, market: Options) -> Smile:
    """`market` is one option, whose kind, strike, sigma and q do not count.

    Raises `InputError` for an input outside the limits, and `NoFit` if the quotes give no smile.
    """
    if refusals := check(market, delta=np.zeros(1)):
        raise InputError(refusals.reason(0))
    terms = np.array([market.S, market.r, market.T, market.style]).tobytes()
    key = "smile", terms, market.dividends, np.vstack(quotes).tobytes()

    def fit() -> Smile | _Failure:
        try:
            return _fit(quotes, market)
        except NoFit as failure:
            return _Failure(failure.fault, str(failure), len(key[-1]))

    if isinstance(found := SOLVES.fetch(key, fit), _Failure):
        raise NoFit(found.fault, found.reason)
    return found


def volatilities(quotes: Quotes, market: Options, K: Floats) -> Valuation:
    """The column "sigma" at the strikes K."""
    smile = fitted(quotes, market)
    refusals, sigma = check(at_strikes(market, K, K > 0.0)), np.full(K.size, np.nan)
    sigma[refusals.ok] = smile.at(K[refusals.ok])
    refusals.add(np.isnan(sigma), Fault.NUM, "K", lambda _: "the smile does not reach this strike")
    return Valuation({"sigma": sigma}, refusals)
