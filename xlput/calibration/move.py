"""The earnings move in at-the-money variances, and the intervals that look as if they hold one.

An expiry's variance, σ²T, is diffusion that runs evenly on the exchange's clock, and the square of
the move for each report in its life. Real diffusion rises or falls with the term, so only the
expiries nearest the report are used.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlput.calibration.quotes import NoFit
from xlput.contracts.coded import Coded
from xlput.market.clock import Moment, Moments, iso, years_between
from xlput.market.earnings import Earnings
from xlput.market.exchanges import NEW_YORK
from xlput.market.passage import with_closes
from xlput.market.variance_clock import trading_time
from xlput.methods.compiled import Floats
from xlput.pricing.validation.checks import MAX_YEARS, check_limits
from xlput.pricing.validation.refusals import Fault, InputError

_LEAST_DAYS = 1.0  # under which an expiry says little of the diffusion
_FURTHER = 1.25  # times as long as the first after a report, the second had better be
_ROUNDING = 1e-12  # of a variance
# An interval stands out if its variance a trading day is so many times that beside it, and if the
# excess is that of so many ordinary days.
_OVER_THE_MEAN = 1.25
_OVER_EITHER = 1.1
_AT_AN_END = 1.5
_LEAST_EXCESS = 1.0


class Life(NamedTuple):
    """From now to an expiry, as the calendar has it."""

    trading_days: float  # on the exchange's clock; calendar days, where there is no date
    reports: dict[float, float]  # the day of each earnings report, and the years until it
    move: float = math.nan  # the market's, for those


class Term(NamedTuple):
    life: Life
    variance: float
    error: float = 0.0  # of the variance

    @property
    def days(self) -> float:
        return self.life.trading_days


def nearest_pair(lives: Sequence[Life]) -> tuple[int, int]:
    """The places of the two that best tell the move from the diffusion. They ascend."""
    days = [life.trading_days for life in lives]
    counts = [len(life.reports) for life in lives]
    first = next((at for at, count in enumerate(counts) if count), None)
    if first is None:
        raise NoFit(Fault.NA, "no expiry after the report has a volatility")
    before = [at for at in range(first) if days[at] > 0.0][-1:]
    after = [
        at for at, count in enumerate(counts) if count == counts[first] and days[at] > days[first]
    ]
    pairs = [
        *((at, first) for at in before if days[at] >= _LEAST_DAYS),
        *((first, at) for at in after if days[at] >= _FURTHER * days[first]),
        *((at, first) for at in before),
        *((first, at) for at in reversed(after)),
    ]
    if not pairs:
        reason = "a move needs an expiry on each side of the report, or two before the next report"
        raise NoFit(Fault.NA, reason)
    return pairs[0]


def between(earlier: Term, later: Term) -> float:
    """The move that such a pair shows. Raises `NoFit` if it shows none."""
    first, second = len(earlier.life.reports), len(later.life.reports)
    determinant = earlier.days * second - later.days * first
    diffusion = (earlier.variance * second - later.variance * first) / determinant
    square = (earlier.days * later.variance - later.days * earlier.variance) / determinant
    error = math.hypot(earlier.days * later.error, later.days * earlier.error) / abs(determinant)
    rounding = _ROUNDING * later.variance
    if diffusion * later.days < -rounding:
        raise NoFit(Fault.NUM, "a later expiry has less variance than an earlier one")
    if square < error - rounding:
        raise NoFit(Fault.NUM, "the volatilities show no clear move then")
    return math.sqrt(square) if square > rounding else 0.0


def move_from_volatilities(expiries: Moments, vols: Floats, now: Moment, report: Moment) -> float:
    """All on New York's clock. An expiry without a time is at its close, and one that is past does
    not count. Raises `InputError` and `NoFit`."""
    exchanges = Coded.filled(NEW_YORK, vols.size)
    expiries = with_closes(exchanges, expiries)
    T = np.maximum(years_between(now, *expiries), 0.0)
    if refusals := check_limits({"vols": vols}, vols.size):
        raise InputError(refusals.reason(int(np.argmin(refusals.ok))))
    if not (T <= MAX_YEARS).all():
        raise InputError(f"expiries has a date that is over {MAX_YEARS:g} years away")
    if (vols[T > 0.0] == 0.0).any():
        raise InputError("a volatility is 0; leave it blank if there is none")
    earnings = Earnings(*report)
    if earnings.days_from(now, NEW_YORK) <= 0.0:
        raise InputError(f"the earnings of {iso(report.day)} are before the valuation")
    ends = np.add(*expiries)
    if np.unique(ends).size < ends.size:
        raise InputError("an expiry is there twice; give one volatility for each")
    today = Moments(np.full(ends.size, now.day), np.full(ends.size, now.time))
    starts = np.add(*with_closes(exchanges, today))
    days = trading_time(NEW_YORK, starts, ends)
    terms = [
        Term(Life(days[at], earnings.days_within(now, T[at], NEW_YORK)), vols[at] ** 2 * T[at])
        for at in np.argsort(ends)
        if T[at] > 0.0
    ]
    earlier, later = nearest_pair([term.life for term in terms])
    return between(terms[earlier], terms[later])


class Outstanding(NamedTuple):
    """The interval that ends with a term."""

    later: int
    move: float  # that its excess would be


def _usual(rates: list[float], at: int) -> tuple[float, float]:
    """The variance a day to expect in an interval, and the least that would stand out."""
    if 0 < at < len(rates) - 1:
        sides = rates[at - 1], rates[at + 1]
        mean = sum(sides) / 2.0
        return mean, max(_OVER_THE_MEAN * mean, _OVER_EITHER * max(sides))
    near, far = rates[1:3] if at == 0 else rates[-2:-4:-1]
    trend = near / far if near > far > 0.0 else 1.0
    return near, _AT_AN_END * max(near * trend, far)


def outstanding(terms: Sequence[Term]) -> Iterator[Outstanding]:
    """In order. The terms ascend, each a trading day or so after the last."""
    intervals = list(pairwise([Term(Life(0.0, {}), 0.0), *terms]))
    if len(intervals) < 3:
        return
    rates = [(b.variance - a.variance) / (b.days - a.days) for a, b in intervals]
    for at, (a, b) in enumerate(intervals):
        usual, least = _usual(rates, at)
        days = b.days - a.days
        excess = (rates[at] - usual) * days
        is_plain = excess > max(_LEAST_EXCESS * usual, 2.0 * (a.error + b.error))
        if usual > 0.0 and rates[at] > least and is_plain:
            yield Outstanding(at, math.sqrt(excess))
