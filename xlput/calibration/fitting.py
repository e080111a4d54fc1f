"""A whole chain's fit: each slice's smile, and each of its quotes valued on that."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from xlput.calibration import review, surface
from xlput.calibration.chain import Slice
from xlput.calibration.quotes import NoFit
from xlput.calibration.smile import Smile, fitted
from xlput.contracts.tickers import Ticker
from xlput.methods.compiled import Floats
from xlput.portfolio.checks.findings import Advice
from xlput.pricing.greeks import DEFAULT_COLUMNS, EXERCISE
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.runtime.threads import on_all_cores
from xlput.pricing.validation import doubts
from xlput.pricing.validation.checks import MAX_RATE
from xlput.pricing.validation.refusals import InputError
from xlput.pricing.valuation import value
from xlput.progress import Advance

OUTSIDE_SPREAD = "outside_spread"
FLAGS = (OUTSIDE_SPREAD, EXERCISE)
COLUMNS = ("bid_vol", "mid_vol", "ask_vol", "smile_vol", *DEFAULT_COLUMNS, *FLAGS)
_ROUNDING = 1e-9  # of the strike


class Fit(NamedTuple):
    slice: Slice
    smile: Smile | None
    problem: str
    columns: dict[str, Floats]  # for each quote; a flag is 1 or 0, and NaN where it has no meaning

    @property
    def inside(self) -> float:
        """The share of the quotes with a market that are priced inside their spread."""
        outside = self.columns[OUTSIDE_SPREAD]
        return 1.0 - float(np.mean(outside[outside >= 0.0]))


def _value_quotes(slice_: Slice, smile: Smile) -> dict[str, Floats]:
    quotes, places = slice_.quotes()
    bid = quotes.bids[places]
    ask = quotes.asks[places]
    mid = quotes.mids[places]
    _, strike_of = places
    smile_vol = smile.at(quotes.K)[strike_of]
    options = slice_.expiry._replace(q=smile.q).options(slice_.K, slice_.call, smile_vol)
    columns = value(options, [*DEFAULT_COLUMNS, EXERCISE]).columns
    price = columns["price"]
    rounding = _ROUNDING * slice_.K

    # Each search starts from the model's own price, or from the mid, which are near and known.
    has_time_value = price > options.intrinsic() + rounding
    modelled = np.array([price, np.where(has_time_value, smile_vol, np.nan)])
    is_known = smile.mid_vols[places] > 0.0
    sought = volatility(options, np.where(is_known, np.nan, mid), modelled).columns["sigma"]
    mid_vol = np.where(is_known, smile.mid_vols[places], sought)
    twice = np.tile(np.arange(mid.size), 2)
    at_mid = np.array([mid, mid_vol])[:, twice]
    both = volatility(options.take(twice), np.r_[bid, ask], at_mid).columns["sigma"]
    bid_vol, ask_vol = both.reshape(2, -1)

    is_outside = (price < bid - rounding) | (price > ask + rounding)
    columns[OUTSIDE_SPREAD] = np.where(np.isnan(ask + price), np.nan, is_outside)
    return {
        "bid_vol": bid_vol,
        "mid_vol": mid_vol,
        "ask_vol": ask_vol,
        "smile_vol": smile_vol,
        **columns,
    }


def _fit(slice_: Slice, advice: Advice) -> Fit:
    quotes, _ = slice_.quotes()
    blank = dict.fromkeys(COLUMNS, slice_.K * np.nan)
    try:
        smile = fitted(quotes, slice_.expiry)
    except (NoFit, InputError) as failure:
        return Fit(slice_, None, review.of_quotes(slice_, advice) or str(failure), blank)
    columns = _value_quotes(slice_, smile)
    if problem := review.of_fit(slice_, smile, columns, advice):
        return Fit(slice_, None, problem, blank)
    return Fit(slice_, smile, "", columns)


def _ticker_and_day(slice_: Slice) -> tuple[Ticker, float]:
    return slice_.ticker, slice_.day


def _doubts(slices: list[Slice]) -> Iterator[str]:
    """Of one underlying's first slice that has any. A few far strikes are normal in a chain."""
    for each in slices:
        found = doubts.of_scale(each.expiry.options(each.K, each.call))
        if of_most := [doubt for doubt in found if doubt.rows.mean() > 0.5]:
            for doubt in of_most:
                rows = np.flatnonzero(doubt.rows)
                yield f"{each.name}: {doubt.explain(rows[rows.size // 2])}"
            return


def _on_true_spots(slices: list[Slice], is_spot_given: bool, notes: list[str]) -> list[Slice]:
    """For one underlying."""
    first = slices[0]
    if first.expiry.is_future:
        return slices if is_spot_given else [surface.on_its_own_future(each) for each in slices]
    implied = surface.true_spot(slices)
    if implied is None:
        return slices
    spot = f"{first.ticker.name} spot".lstrip()
    use = "--spot is used all the same" if is_spot_given else "that is used (--spot sets another)"
    notes.append(
        f"the {spot}, {first.expiry.S:.2f}, looks stale, or a dividend is missing: "
        f"the short expiries' forwards imply {implied:.2f}, and {use}"
    )
    return slices if is_spot_given else [each.at_spot(implied) for each in slices]


def _calendar_arbitrages(fits: list[Fit]) -> Iterator[str]:
    smiles = [(fit.slice, fit.smile) for fit in fits if fit.smile]
    for (earlier, first), (later, second) in pairwise(smiles):
        is_alike = _ticker_and_day(earlier) == _ticker_and_day(later)
        if is_alike and (found := surface.calendar_arbitrage(first, second)):
            yield (
                f"calendar arbitrage: near the strike {found.strike:.5g}, {later.name} has less "
                f"variance than {earlier.label}, by {100 * found.lacking:.1f} points of volatility"
            )


def _borrows(fits: list[Fit]) -> Iterator[str]:
    for fit in fits:
        if fit.smile and fit.smile.q > MAX_RATE:
            yield (
                f"{fit.slice.name}: the quotes imply a borrow of {fit.smile.q:.0%} a year; unless "
                f"the stock is that hard to borrow, the spot {fit.slice.expiry.S:.2f} is not theirs"
            )


def fit_slices(
    slices: list[Slice], is_spot_given: bool, advice: Advice, advance: Advance = lambda count: None
) -> tuple[list[Fit], list[str]]:
    """The fits, and what the user should know."""
    notes: list[str] = []
    corrected = []
    for _, group in groupby(slices, _ticker_and_day):
        of_one_underlying = _on_true_spots(list(group), is_spot_given, notes)
        notes += _doubts(of_one_underlying)
        corrected += of_one_underlying

    def fit(slice_: Slice) -> Fit:
        found = _fit(slice_, advice)
        advance(1)
        return found

    fits = on_all_cores(fit, corrected)
    return fits, [*notes, *_borrows(fits), *_calendar_arbitrages(fits)]
