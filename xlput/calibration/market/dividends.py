"""Dividends that are not listed, as steps in one underlying's forwards."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

import numpy as np

from xlput.calibration.chain import Slice
from xlput.calibration.expiry import Expiry
from xlput.calibration.forward import Parity
from xlput.calibration.market.pairs import Pairs, is_far_better, regress
from xlput.calibration.smile import fitted_yield
from xlput.market.variance_clock import NIGHT
from xlput.pricing.options import DAYS_A_YEAR
from xlput.pricing.runtime.threads import on_all_cores
from xlput.pricing.schedules import Dividends
from xlput.pricing.validation import schedules

BORROW = 0.2  # a steady yield from here on
_DAY = 1.0 / DAYS_A_YEAR
# Steps are sought until an interval is longer than this, or so many have been found.
_LONGEST_INTERVAL = 100 * _DAY
_MOST_STEPS = 4
# A step is so much of the spot, so much a year of its interval, and so many times the usual yield.
_LEAST_STEP = 5e-4
_LEAST_YIELD = 0.02
_TIMES_USUAL = 2.0
_MOST_ALONE = 0.05  # of the spot, where there is only one expiry
_TYPICAL_ERROR = 0.01  # of the chain's typical yield
_EX_DATES = 6  # are tried in an interval
_NIGHT = NIGHT * _DAY  # as variance goes: the first of them is at the next open
_REFINEMENTS = 3
_BUMP = 0.1  # of the cash
_SETTLED = 0.2  # a change in it that needs no other


class Carry(NamedTuple):
    T: float
    amount: float  # the yield times T
    error: float


_NOW = Carry(0.0, 0.0, 0.0)


class Step(NamedTuple):
    earlier: Slice | None
    later: Slice
    cash: float


class Trial(NamedTuple):
    misfit: float
    years: float
    cash: float


def forward_yields(carries: list[Carry]) -> list[float]:
    return [
        (later.amount - earlier.amount) / (later.T - earlier.T)
        for earlier, later in pairwise(carries)
        if later.T > earlier.T
    ]


def best_dividend(pairs: Pairs, expiry: Expiry, since: float, guess: float) -> Trial:
    """The one after so many years that best explains an expiry's quotes, at the expiry's yield.

    The later the ex-date, the more of the cash an American call keeps by its exercise.
    """

    def sized(years: float) -> Trial:
        def paying(cash: float) -> Expiry:
            return _paying(expiry, schedules.dividends([(years, cash)]))

        cash = guess
        for _ in range(_REFINEMENTS):
            excess = pairs.excesses(paying(cash))
            slopes = (excess - pairs.excesses(paying((1.0 + _BUMP) * cash))) / (_BUMP * cash)
            if not (step := regress([slopes], excess, pairs.errors)):
                return Trial(math.inf, years, cash)
            change = max(step.coefficients.item(), -0.5 * cash)
            cash += change
            if abs(change) < _SETTLED * cash:
                break
        return Trial(pairs.misfit(excess - change * slopes), years, cash)

    longest = max(expiry.T - since - _NIGHT, 0.0)
    shares = np.array([0.5]) if expiry.is_european else np.linspace(0.0, 1.0, _EX_DATES) ** 2
    return min(on_all_cores(sized, (expiry.T - shares * longest).tolist()))


def _paying(expiry: Expiry, more: Dividends) -> Expiry:
    if not more:
        return expiry
    return expiry._replace(dividends=schedules.dividends([*expiry.dividends, *more]))


def _carry(slice_: Slice, more: Dividends) -> Carry:
    quotes = slice_.quotes
    expiry = _paying(slice_.expiry, more)
    error = Parity.of(quotes, expiry).error / expiry.S
    return Carry(expiry.T, fitted_yield(quotes, expiry) * expiry.T, error)


def _usual_yield(last: Carry, typical: float) -> float:
    """The yield so far, as far as the quotes show it, and else the chain's typical one."""
    if not last.T:
        return typical
    trust = 1.0 / (1.0 + (last.error / (last.T * _TYPICAL_ERROR)) ** 2)
    return trust * last.amount / last.T + (1.0 - trust) * typical


def _is_step(before: list[Carry], after: list[Carry], usual: float) -> bool:
    """One expiry's stale quotes make a step too, but it does not last."""

    def rise(earlier: Carry, later: Carry) -> float:
        return later.amount - earlier.amount - usual * (later.T - earlier.T)

    step = rise(before[-1], after[0])
    if step <= (_LEAST_YIELD + _TIMES_USUAL * abs(usual)) * (after[0].T - before[-1].T):
        return False
    return all(
        rise(a, b) > max(0.5 * step, _LEAST_STEP, 2.0 * math.hypot(a.error, b.error))
        for a in before[-2:]
        for b in after
    )


def _among(slices: list[Slice]) -> Iterator[Step]:
    """Each that is found is listed as a dividend before the later expiries are looked at."""
    yields = forward_yields([_NOW, *(_carry(each, ()) for each in slices)])
    if median_low(yields) > BORROW:
        return
    # A dividend raises American yields for a while after it, so the median is too high.
    typical = float(np.quantile(yields, 0.25, method="nearest"))
    found: Dividends = ()
    before = [_NOW]
    for at, each in enumerate(slices):
        after = [_carry(later, found) for later in slices[at : at + 2]]
        last = before[-1]
        usual = _usual_yield(last, typical)
        if _is_step(before, after, usual) and (pairs := Pairs.to_price(each)):
            carry = last.amount + usual * (each.expiry.T - last.T)
            expiry = _paying(each.expiry, found)._replace(q=carry / each.expiry.T)
            best = best_dividend(pairs, expiry, last.T, (after[0].amount - carry) * expiry.S)
            if is_far_better(pairs.misfit_at(expiry, after[0].amount / expiry.T), best.misfit):
                return  # it is borrow, which will blur any later step
            yield Step(slices[at - 1] if at else None, each, best.cash)
            found = schedules.dividends([*found, (best.years, best.cash)])
            if len(found) == _MOST_STEPS:
                return
        before.append(_carry(each, found))


def _alone(slice_: Slice) -> Iterator[Step]:
    """With no other forward to compare, only early exercise tells a dividend from a yield."""
    expiry = slice_.expiry._replace(q=0.0)
    carry = _carry(slice_, ())
    is_possible = max(_LEAST_STEP, 2.0 * carry.error) < carry.amount < _MOST_ALONE
    if is_possible and not expiry.is_european and (pairs := Pairs.to_price(slice_)):
        best = best_dividend(pairs, expiry, 0.0, carry.amount * expiry.S)
        if is_far_better(best.misfit, pairs.misfit_at(expiry, carry.amount / expiry.T)):
            yield Step(None, slice_, best.cash)


def steps(slices: list[Slice]) -> Iterator[Step]:
    """Raises `NoFit` or `InputError` where the dividends so far leave an expiry without a yield."""
    near: list[Slice] = []
    for each in slices:
        interval = each.expiry.T - (near[-1].expiry.T if near else 0.0)
        if 0.5 * _DAY < interval <= _LONGEST_INTERVAL and not each.expiry.is_future:
            near.append(each)
    if near:
        yield from _among(near) if len(near) > 1 else _alone(near[0])
