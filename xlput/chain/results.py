"""Each expiry's fit, and each of its quotes valued on it."""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from xlput.chain import surface
from xlput.chain.reading import Chain, Expiry
from xlput.methods.compiled import Floats
from xlput.pricing.greeks import BEFORE_EX_DATE, DEFAULT_COLUMNS
from xlput.pricing.implied.quotes import NoFit, at_strikes
from xlput.pricing.implied.smile import Smile, fitted
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.runtime.threads import on_all_cores
from xlput.pricing.validation.refusals import InputError
from xlput.pricing.valuation import value
from xlput.progress import Advance

VOLATILITIES = ("bid_vol", "mid_vol", "ask_vol", "smile_vol")
FLAGS = ("outside_spread", "exercise")
COLUMNS = (*VOLATILITIES, *DEFAULT_COLUMNS, *FLAGS)
_ROUNDING = 1e-9  # of the strike


class Fit(NamedTuple):
    expiry: Expiry
    smile: Smile | None
    problem: str
    columns: dict[str, Floats]  # for each quote; a flag is 1 or 0, and NaN where it has no meaning

    @property
    def inside(self) -> float:
        """The share of the quotes with a market that are priced inside their spread."""
        outside = self.columns["outside_spread"]
        return 1.0 - float(np.mean(outside[outside >= 0.0]))


def _value_quotes(expiry: Expiry, smile: Smile) -> dict[str, Floats]:
    quotes, places = expiry.quotes()
    at = 1 - expiry.call, places
    bid, ask, mid, mid_vol = (
        each[at] for each in (quotes.bids, quotes.asks, quotes.mids, smile.mid_vols)
    )
    market = expiry.market.replace(q=np.array([smile.q]))
    options = at_strikes(market, expiry.K, expiry.call).replace(sigma=smile.at(quotes.K)[places])
    found = value(options, [*DEFAULT_COLUMNS, *[BEFORE_EX_DATE] * expiry.is_last_day]).columns
    price, rounding, intrinsic = found["price"], _ROUNDING * expiry.K, options.intrinsic()
    is_due = options.is_american() & (intrinsic > 0.0) & (price <= intrinsic + rounding)
    is_due = (is_due & ~options.is_never_exercised()) | (found.pop(BEFORE_EX_DATE, 0.0) == 1.0)

    # Each search starts from the model's own price, or from the mid, which are near and known.
    modelled = np.array([price, np.where(price > intrinsic + rounding, options.sigma, np.nan)])
    mid_vol = np.where(
        mid_vol > 0.0,
        mid_vol,
        volatility(options, np.where(mid_vol > 0.0, np.nan, mid), modelled).columns["sigma"],
    )
    both, known = np.tile(np.arange(mid.size), 2), np.array([mid, mid_vol])
    bid_vol, ask_vol = (
        volatility(options.take(both), np.r_[bid, ask], known[:, both])
        .columns["sigma"]
        .reshape(2, -1)
    )
    is_outside = np.where(
        np.isnan(ask + price), np.nan, (price < bid - rounding) | (price > ask + rounding)
    )
    columns = bid_vol, mid_vol, ask_vol, options.sigma, *found.values(), is_outside, is_due * 1.0
    return dict(zip(COLUMNS, columns, strict=True))


def _fit(expiry: Expiry) -> Fit:
    try:
        smile = fitted(expiry.quotes()[0], expiry.market)
    except (NoFit, InputError) as failure:
        return Fit(expiry, None, str(failure), dict.fromkeys(COLUMNS, expiry.K * np.nan))
    return Fit(expiry, smile, "", _value_quotes(expiry, smile))


def _underlying_and_day(expiry: Expiry) -> tuple[str, float]:
    return expiry.underlying, expiry.day


def _on_true_spots(expiries: list[Expiry], is_spot_given: bool, notes: list[str]) -> list[Expiry]:
    """For one underlying."""
    name, S = f"{expiries[0].underlying} ".lstrip(), expiries[0].market.S.item()
    if expiries[0].market.is_future().item():
        return expiries if is_spot_given else list(map(surface.on_its_own_future, expiries))
    if (implied := surface.true_spot(expiries)) is None:
        return expiries
    use = "--spot is used all the same" if is_spot_given else "that is used (--spot sets another)"
    notes.append(
        f"the {name}spot, {S:.2f}, looks stale, or a dividend is missing: "
        f"the short expiries' forwards imply {implied:.2f}, and {use}"
    )
    return expiries if is_spot_given else [surface.with_spot(each, implied) for each in expiries]


def fit_chain(chain: Chain, is_spot_given: bool, advance: Advance) -> tuple[list[Fit], list[str]]:
    """The fits, and what the user should know."""
    notes, expiries = [*chain.notes], []
    for _, some in groupby(chain.expiries, _underlying_and_day):
        expiries += _on_true_spots(list(some), is_spot_given, notes)

    def fit(expiry: Expiry) -> Fit:
        found = _fit(expiry)
        advance(1)
        return found

    fits = on_all_cores(fit, expiries)
    for (earlier, first, *_), (later, second, *_) in pairwise(each for each in fits if each.smile):
        is_alike = _underlying_and_day(earlier) == _underlying_and_day(later)
        if is_alike and first and second and (found := surface.calendar_arbitrage(first, second)):
            name = f"{later.underlying} {later.label}".lstrip()
            notes.append(
                f"calendar arbitrage: near the strike {found[0]:.5g}, {name} has less variance "
                f"than {earlier.label}, by {100 * found[1]:.1f} points of volatility"
            )
    if chain.unread:
        row, reason = chain.unread[0]
        notes.append(f"quotes not read: {len(chain.unread):,}; the first is in row {row}: {reason}")
    return fits, notes
