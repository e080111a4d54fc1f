"""A curve of zero rates from par yields, as the US Treasury quotes them."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from xlput.pricing.curve import Curve
from xlput.pricing.options import DAYS_A_YEAR, SAME_TIME
from xlput.pricing.validation import schedules
from xlput.pricing.validation.checks import MAX_YEARS
from xlput.pricing.validation.doubts import USUAL
from xlput.pricing.validation.refusals import InputError, show

_COUPON_YEARS = 0.5
_MOST_JUMP = 30.0  # times, from one tenor's yield to the next
_TENOR = re.compile(r"(\d+\.?\d*|\.\d+)[\s-]*([a-z]+)\.?", re.ASCII)
_YEARS_IN = {
    spelling: years
    for spellings, years in {
        "d day days": 1.0 / DAYS_A_YEAR,
        "w wk wks week weeks": 7.0 / DAYS_A_YEAR,
        "m mo mos month months": 1.0 / 12.0,
        "y yr yrs year years": 1.0,
    }.items()
    for spelling in spellings.split()
}


def tenor_years(text: str) -> float | None:
    """Of text such as "3 Mo" or "10Y"; None for any other."""
    match = _TENOR.fullmatch(" ".join(text.lower().split()))
    if match is None or match[2] not in _YEARS_IN:
        return None
    return float(match[1]) * _YEARS_IN[match[2]]


def is_not_quoted(cell: object) -> bool:
    """Whether it is blank, or says so as the Treasury's page does."""
    return cell is None or (isinstance(cell, str) and cell.strip().upper() in ("", "N/A"))


def _check_one_unit(percentages: list[float]) -> None:
    for neighbours in pairwise(percentages):
        small, large = sorted(neighbours)
        if large > 1.0 and 0.0 < _MOST_JUMP * small < large:
            raise InputError(
                f"yields: {show(small)} beside {show(large)} looks like a decimal beside a "
                "percentage; give them all as decimals, or with a % sign"
            )


def _as_decimals(yields: list[float]) -> list[float]:
    """The Treasury prints percentages without their sign. They are in order of tenor."""
    largest = max(yields, key=abs)
    if abs(largest) > 100.0:
        raise InputError(f"yields: {show(largest)} is too large, even as a percentage")
    if abs(largest) > 1.0:
        _check_one_unit(yields)
        return [each / 100.0 for each in yields]
    if abs(largest) > USUAL["r"].largest_bare:
        raise InputError(
            f"yields: {show(largest)} is ambiguous: {show(largest)}% or {show(100 * largest)}%? "
            f"Give {show(largest / 100)} for the first, or {show(100 * largest)} for the second"
        )
    return yields


def _quoted(tenors: Sequence[float], yields: Sequence[float]) -> tuple[list[float], list[float]]:
    """In order, without the tenors that have no yield."""
    if len(tenors) != len(yields):
        raise InputError(f"there are {len(tenors)} tenors and {len(yields)} yields")
    pairs = sorted(pair for pair in zip(tenors, yields, strict=True) if not math.isnan(pair[1]))
    if not pairs:
        raise InputError("yields has no number")
    if len(pairs) > schedules.MAX_ROWS:
        raise InputError(f"there are {len(pairs):,} tenors; the limit is {schedules.MAX_ROWS:,}")
    previous = 0.0
    for years, _ in pairs:
        if not SAME_TIME < years <= MAX_YEARS:
            raise InputError(
                f'tenors: {show(years)} is not from 0 to 100 years; give years, or text as "3 Mo"'
            )
        if years - previous <= SAME_TIME:
            raise InputError(f"tenors: {show(years)} years is repeated; give each once")
        previous = years
    return [years for years, _ in pairs], _as_decimals([each for _, each in pairs])


def from_par_yields(tenors: Sequence[float], yields: Sequence[float]) -> Curve:
    """Bills, which pay once, and then a bond for every half-year, each worth par.

    A yield that is NaN is not quoted. Raises `InputError` for quotes that give no curve.
    """
    tenors, yields = _quoted(tenors, yields)
    discounts = {
        years: 1.0 / (1.0 + quoted * years)
        for years, quoted in zip(tenors, yields, strict=True)
        if years < _COUPON_YEARS - SAME_TIME
    }
    bonds = math.ceil(tenors[-1] / _COUPON_YEARS - SAME_TIME) if len(discounts) < len(tenors) else 0
    annuity = 0.0
    for count in range(1, bonds + 1):
        years = count * _COUPON_YEARS
        coupon = _COUPON_YEARS * float(np.interp(years, tenors, yields))
        discounts[years] = (1.0 - coupon * annuity) / (1.0 + coupon)
        annuity += discounts[years]
        if discounts[years] <= 0.0:
            raise InputError(
                f"yields: they rise too steeply for a bond of {show(years)} years to be worth par"
            )
    curve = schedules.curve((years, -math.log(each) / years) for years, each in discounts.items())
    assert curve
    return curve
