"""One expiry's yield and smile, fitted to its quotes once and kept in the cache."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from xlput.calibration.expiry import Expiry
from xlput.calibration.forward import implied_yield
from xlput.calibration.quotes import FEWEST, NoFit, Quotes, like_neighbours, row_of
from xlput.methods.compiled import Floats
from xlput.methods.smile import mixture
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import Style
from xlput.pricing.runtime.cache import SOLVES, Sized
from xlput.pricing.validation.checks import check_limits
from xlput.pricing.validation.refusals import Fault, Valuation

_LEAST_ERROR = 2e-4  # no quote is trusted beyond this share of its volatility
_WING_POINTS = 60
_WING_WIDTHS = 8.0
_STRIKES_A_STEP = 20_000
_BYTES_A_DATE = 200  # of a dividend, an event or a curve's point, in the cache's key
# Black's model on a forward of 1. So long a term keeps a large σ√T within the limit on σ.
_BLACK = Expiry(S=1.0, r=0.0, T=25.0, style=Style.EUROPEAN)


def _std_devs(density: mixture.Mixture, k: Floats) -> Floats:
    """σ√T at the strikes e^k times the forward."""
    found = []
    for part in np.split(k, range(_STRIKES_A_STEP, k.size, _STRIKES_A_STEP)):
        options = _BLACK.options(np.exp(part), call=part >= 0.0)
        found.append(volatility(options, density.prices(part)).columns["sigma"])
    return math.sqrt(_BLACK.T) * np.concatenate(found)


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
        return self.mid_vols.nbytes + 3 * self.density.weights.nbytes

    @property
    def at_the_money(self) -> float:
        """The volatility at the forward."""
        return self.at(np.array([self.forward])).item()

    def at(self, K: Floats) -> Floats:
        k = np.clip(np.log(K) - math.log(self.forward), *self.ends)
        return _std_devs(self.density, k) / math.sqrt(self.T)


class _Failure(NamedTuple):
    """Kept in a fit's place, so that a column of cells does not repeat it."""

    fault: Fault
    reason: str
    nbytes: int = 0


_Found = TypeVar("_Found", bound=Sized)


def _kept(find: Callable[[Quotes, Expiry], _Found], quotes: Quotes, expiry: Expiry) -> _Found:
    """Raises `InputError` for an input outside the limits, and `NoFit` if `find` does."""
    expiry.check()
    packed = np.vstack(quotes).tobytes()

    def attempt() -> _Found | _Failure:
        try:
            return find(quotes, expiry)
        except NoFit as failure:
            return _Failure(failure.fault, str(failure))

    points = expiry.curve.years if expiry.curve else ()
    dates = len(expiry.dividends) + len(expiry.events) + len(points)
    found = SOLVES.fetch((find, expiry, packed), attempt, len(packed) + _BYTES_A_DATE * dates)
    if isinstance(found, _Failure):
        raise NoFit(found.fault, found.reason)
    return found


def _yield(quotes: Quotes, expiry: Expiry) -> np.float64:
    return np.float64(implied_yield(quotes, expiry))


def fitted_yield(quotes: Quotes, expiry: Expiry) -> float:
    """One strike is enough. The expiry's own yield does not count, here or in `fitted`."""
    return float(_kept(_yield, quotes, expiry))


def _fit(quotes: Quotes, expiry: Expiry) -> Smile:
    if quotes.pair_count < FEWEST:
        reason = f"under {FEWEST} strikes have a bid and an ask for both the call and the put"
        raise NoFit(Fault.NA, reason)
    expiry = expiry._replace(q=fitted_yield(quotes, expiry))
    F = expiry.forward()
    T = expiry.T
    if not min(F, T) > 0.0:
        raise NoFit(Fault.NUM, "there is no smile at T = 0, or where dividends exceed the spot")

    # At each strike the side that is out of the money, or else the other.
    places = np.arange(quotes.K.size)
    call = quotes.K >= expiry.S
    call ^= np.isnan(quotes.asks[row_of(call), places])
    chosen = row_of(call), places
    bids = quotes.bids[chosen]
    asks = quotes.asks[chosen]
    options = expiry.options(quotes.K, call)
    has_bid = bids > options.intrinsic()
    sigma = np.full(places.size, np.nan)
    sigma[has_bid] = volatility(options.take(has_bid), quotes.mids[chosen][has_bid]).columns[
        "sigma"
    ]
    mid_vols = np.full(quotes.bids.shape, np.nan)
    mid_vols[chosen] = sigma
    if (sigma > 0.0).sum() < FEWEST:
        raise NoFit(Fault.NA, f"under {FEWEST} strikes have a quote that gives a volatility")

    # Each volatility as a European price on the forward, in which arbitrage is plain to see.
    rows = (sigma > 0.0) | ((bids == 0.0) & (options.intrinsic() == 0.0))
    k = np.log(quotes.K / F)[rows]
    std_devs = sigma[rows] * math.sqrt(T)
    known = std_devs > 0.0
    unit = F * math.exp(-expiry.r * T)
    prices = mixture.black(k, 0.0, std_devs)
    least = mixture.black(k, 0.0, std_devs * (1.0 + _LEAST_ERROR)) - prices
    errors = like_neighbours(np.fmax(0.5 * (asks - bids)[rows] / unit, np.fmax(least, 1e-9)))
    at_the_money = float(np.median(std_devs[known][np.argsort(np.abs(k[known]))[:5]]))
    density = mixture.fit(k, prices, errors, asks[rows] / unit, at_the_money)
    low = float(k[known].min())
    high = float(k[known].max())
    ends = _wing_end(density, min(low, 0.0), 0), _wing_end(density, max(high, 0.0), -1)
    return Smile(expiry.q, F, T, density, (low, high), ends, mid_vols)


def fitted(quotes: Quotes, expiry: Expiry) -> Smile:
    return _kept(_fit, quotes, expiry)


def volatilities(quotes: Quotes, expiry: Expiry, K: Floats) -> Valuation:
    """The column "sigma" at the strikes K."""
    smile = fitted(quotes, expiry)
    refusals = check_limits({"K": K}, K.size)
    sigma = np.full(K.size, np.nan)
    sigma[refusals.ok] = smile.at(K[refusals.ok])
    refusals.add(np.isnan(sigma), Fault.NUM, "K", lambda _: "the smile does not reach this strike")
    return Valuation({"sigma": sigma}, refusals)
