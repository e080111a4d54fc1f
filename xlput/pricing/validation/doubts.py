"""What looks like a slip, though it is within the limits. A doubt changes no result.

Formulas get bare numbers, and are told every doubt. A table's text can state a unit, so its reader
asks `of_percentage` only about the cells that do not, and refuses terms that may be days. No text
settles `of_scale`.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.pricing.options import DAYS_A_YEAR, SAME_TIME, Options, Style
from xlput.pricing.validation.refusals import show


class Usual(NamedTuple):
    """The range that markets seldom leave, as decimals."""

    low: float
    high: float
    # A table must say what it means by a larger bare number, which is likelier a percentage; and
    # by a column under a header with % that is all smaller, and so likelier to hold decimals.
    largest_bare: float
    smallest_percent: float


USUAL = {
    "sigma": Usual(0.0, 3.0, largest_bare=3.0, smallest_percent=1.0),
    "r": Usual(-0.05, 0.2, largest_bare=0.3, smallest_percent=0.1),
    "q": Usual(-0.2, 0.2, largest_bare=0.3, smallest_percent=0.1),
    "move": Usual(0.0, 0.5, largest_bare=0.8, smallest_percent=0.5),
}
MOST_YEARS = 5.0  # for which options are listed
MOST_CURVE_YEARS = 50.0  # for which rates are commonly quoted
LEAST_SIGMA = 0.01
MOST_MONEYNESS = 20.0
_LEAST_YIELD = 0.002  # a smaller h is hardly a yield
_LATEST_FIRST_EX_DATE = 2.0  # years
_LARGEST_DIVIDEND = 0.25  # of the spot
_OTHER_RATE = 0.005
_NEAR_MISS = 0.5 / DAYS_A_YEAR


class Doubt(NamedTuple):
    rows: Flags
    explain: Callable[[int], str]  # for one of them


def of_percentage(name: str, values: Floats) -> Doubt:
    """Where sigma, r or q may be a percentage that was typed without its sign."""

    def explain(row: int) -> str:
        value = float(values[row])
        return f"{name} = {show(value)} means {show(100 * value)}%, not {show(value)}%"

    usual = USUAL[name]
    return Doubt((values < usual.low) | (values >= usual.high), explain)


def _of_small_sigma(o: Options) -> Doubt:
    def explain(row: int) -> str:
        return f"sigma = {o.sigma[row]:.4g} means only {100 * o.sigma[row]:.4g}%"

    is_small = (o.sigma > 0.0) & (o.sigma < LEAST_SIGMA)
    return Doubt(is_small & ~o.is_future(), explain)  # a rate's future moves that little


def _of_moneyness(o: Options) -> Doubt:
    with np.errstate(all="ignore"):
        ratios = o.S / o.K
    is_far = (ratios < 1.0 / MOST_MONEYNESS) | (ratios > MOST_MONEYNESS)
    return Doubt(is_far, lambda row: f"S is {ratios[row]:.3g} times K; give both in one unit")


def _of_dividend_size(o: Options) -> Doubt:
    amounts = [0.0, *(each.cash for each in o.dividends)]
    largest = np.maximum.accumulate(amounts)[o.dividends_met()]

    def explain(row: int) -> str:
        share = float(largest[row]) / float(o.S[row])
        return f"a dividend of {show(largest[row])} is {share:.0%} of the spot"

    return Doubt(largest > _LARGEST_DIVIDEND * o.S, explain)


def of_scale(options: Options) -> list[Doubt]:
    """Where one figure may be in another unit than the rest, as pence beside pounds."""
    found = [_of_small_sigma(options), _of_moneyness(options)]
    if options.dividends:
        found.append(_of_dividend_size(options))
    return found


def _of_times(option: Options) -> Iterator[str]:
    T = option.T.item()
    if T > MOST_YEARS:
        yield f"T = {show(T)} is in years; for days, give {show(T)}/365"
    yield from _of_dates("an ex-date", [each.years for each in option.dividends], T)
    yield from _of_dates("an event", [each.years for each in option.events], T)


def _of_dates(what: str, dates: list[float], T: float) -> Iterator[str]:
    far = [later for earlier, later in pairwise([0.0, *dates]) if later - earlier > MOST_YEARS]
    far += [first for first in dates[:1] if first >= max(_LATEST_FIRST_EX_DATE, T + _NEAR_MISS)]
    if far:
        yield f"{what} is {show(far[0])} years away; for days, give {show(far[0])}/365"
    for years in dates:
        if SAME_TIME < years - T < _NEAR_MISS:
            minutes = (years - T) * DAYS_A_YEAR * 24 * 60
            yield (
                f"{what} is {minutes:.3g} minutes after expiry, so it does not count; "
                "for the same day, give it and T the same value"
            )
            break


def _of_schedules(option: Options) -> Iterator[str]:
    met = option.dividends[: option.dividends_met().item()]
    if (share := max((each.share for each in met), default=0.0)) > _LARGEST_DIVIDEND:
        yield f"a dividend's share of {show(share)} is {share:.0%} of the spot"
    if (move := max((each.move for each in option.events), default=0.0)) >= USUAL["move"].high:
        yield f"an event's move of {show(move)} means {show(100 * move)}%, not {show(move)}%"
    if curve := option.curve:
        rate = max(curve.rates, key=abs)
        if of_percentage("r", np.array([rate])).rows.item():
            yield f"the curve's rate {show(rate)} means {show(100 * rate)}%, not {show(rate)}%"
        if not (curve.bends or option.events) and abs(rate - option.r.item()) > _OTHER_RATE:
            yield "the curve is flat, so it has no effect; if its rows are events, they go after it"
        if curve.bends and curve.years[0] > max(MOST_YEARS, option.T.item()):
            first = show(curve.years[0])
            yield f"the curve starts {first} years away; for days, give {first}/365"
        elif curve.bends and curve.years[-1] > max(MOST_CURVE_YEARS, option.T.item()):
            last = show(curve.years[-1])
            yield f"the curve ends {last} years away; for days, give {last}/365"


def doubts(option: Options) -> list[str]:
    """Of one valid option."""
    found = [of_percentage("sigma", option.sigma), of_percentage("r", option.r)]
    # A future's yield is r, and a high one on a stock that is hard to borrow is meant.
    is_meant = option.style.item() & Style.HARD_TO_BORROW and option.q.item() > 0.0
    if not (option.has_futures() or is_meant):
        found.append(of_percentage("q", option.q))
    found += of_scale(option)
    texts = [*_of_times(option), *(doubt.explain(0) for doubt in found if doubt.rows.item())]
    texts += _of_schedules(option)
    return texts


def of_spacing(option: Options) -> list[str]:
    """Only for the AMPUT formulas, whose h is in the place where one might type a yield."""
    paper = option.paper
    if not paper or paper.h.item() < _LEAST_YIELD or paper.tol.item():
        return []
    return [f"h = {show(paper.h.item())} is the grid's spacing; for a yield, use AMOPT_PRICE"]
