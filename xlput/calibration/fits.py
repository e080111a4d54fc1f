"""One slice's fit: its yield and smile, and each of its quotes valued on those."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from xlput.calibration import review
from xlput.calibration.chain import Slice
from xlput.calibration.quotes import FEWEST, NoFit
from xlput.calibration.smile import Smile, fitted, fitted_yield
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.checks.findings import Advice, Cause, advised
from xlput.pricing.exercise import is_last_day
from xlput.pricing.greeks import DEFAULT_COLUMNS, EXERCISE
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.validation.refusals import InputError
from xlput.pricing.valuation import value

OUTSIDE_SPREAD = "outside_spread"
FLAGS = (OUTSIDE_SPREAD, EXERCISE)
COLUMNS = ("bid_vol", "mid_vol", "ask_vol", "smile_vol", *DEFAULT_COLUMNS, *FLAGS)
WITHHELD = "withheld"  # one more column: 1 where only what was implied speaks for exercise
_ROUNDING = 1e-9  # of the strike


class Fit(NamedTuple):
    slice: Slice
    q: float  # NaN if there is none. One or two strikes give it, and no smile
    smile: Smile | None
    problem: str
    columns: dict[str, Floats]  # for each quote; a flag is 1 or 0, and NaN where it has no meaning
    remarks: tuple[str, ...] = ()  # what to know of all its figures
    unlisted: float = 0.0  # the dividend that seems to go ex since the expiry before

    @property
    def forward(self) -> float:
        return math.nan if math.isnan(self.q) else self.slice.expiry._replace(q=self.q).forward()

    @property
    def inside(self) -> float:
        """The share of the quotes with a market that are priced inside their spread."""
        outside = self.columns[OUTSIDE_SPREAD]
        return 1.0 - float(np.mean(outside[outside >= 0.0]))

    @property
    def status(self) -> str:
        return "; ".join([self.problem or "ok", *self.remarks])

    def remarking(self, remark: str) -> "Fit":
        return self._replace(remarks=(*self.remarks, remark))


def _is_due_anyway(slice_: Slice, sigma: Floats, due: Flags, bid: Floats) -> Flags:
    """Those of the `due` options that are so at the spot and the yield that were given, too.

    What was only implied may stand for a dividend, which is worth exercising for only on its eve.
    For the same reason it misleads where the option can be sold for more than its payoff.
    """
    expiry = slice_.expiry._replace(S=slice_.stated_spot or slice_.expiry.S)
    options = expiry.options(slice_.K, slice_.call, sigma)
    sells_higher = bid > options.intrinsic() + _ROUNDING * slice_.K
    anyway = due & (~sells_higher | (options.call & is_last_day(options)))
    if anyway.any():
        anyway[anyway] = value(options.take(anyway), [EXERCISE]).columns[EXERCISE] == 1.0
    return anyway


def _value_quotes(slice_: Slice, smile: Smile) -> dict[str, Floats]:
    quotes = slice_.quotes
    places = slice_.places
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
    due = columns[EXERCISE] == 1.0
    is_withheld = due & ~_is_due_anyway(slice_, smile_vol, due, bid)
    columns[EXERCISE][is_withheld] = 0.0
    return {
        "bid_vol": bid_vol,
        "mid_vol": mid_vol,
        "ask_vol": ask_vol,
        "smile_vol": smile_vol,
        WITHHELD: is_withheld.astype(np.float64),
        **columns,
    }


def _failed(slice_: Slice, problem: str, q: float = math.nan) -> Fit:
    return Fit(slice_, q, None, problem, dict.fromkeys((*COLUMNS, WITHHELD), slice_.K * np.nan))


def _without_smile(slice_: Slice, reason: str, advice: Advice) -> Fit:
    if problem := review.of_quotes(slice_, advice):
        return _failed(slice_, problem)
    quotes = slice_.quotes
    if quotes.pair_count < FEWEST:
        with suppress(NoFit, InputError):
            return _failed(slice_, reason, fitted_yield(quotes, slice_.expiry))
    return _failed(slice_, reason)


def fit_slice(slice_: Slice, advice: Advice) -> Fit:
    if math.isnan(slice_.expiry.r):
        problem = "there is no rate, and the quotes do not determine one"
        return _failed(slice_, advised(problem, Cause.NO_RATE, advice))
    try:
        smile = fitted(slice_.quotes, slice_.expiry)
    except (NoFit, InputError) as failure:
        return _without_smile(slice_, str(failure), advice)
    columns = _value_quotes(slice_, smile)
    if problem := review.of_fit(slice_, smile, columns, advice):
        return _failed(slice_, problem)
    return Fit(slice_, smile.q, smile, "", columns)
