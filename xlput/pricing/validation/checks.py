"""The limits on every input, and words for the slips that usually lie behind a breach."""

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats
from xlput.pricing.options import SAME_TIME, Dividends, Options
from xlput.pricing.validation.paper_terms import check_grids
from xlput.pricing.validation.refusals import Fault, InputError, Refusals, show

MAX_SIGMA = 10.0
MAX_YEARS = 100.0
NO_DIVIDENDS_ON_A_FUTURE = "a future pays no dividends; omit them"

_TINY = math.ulp(0.0)
_HUGE = sys.float_info.max
_SAME_RATE = 1e-12
_SERIAL_DATES = (20_000, 80_000)  # a spreadsheet's day numbers for 1954 to 2119
_FIRST_CALENDAR_YEAR = 1900  # from here on, "years" is a year's or a day's number


def _percent_slip(value: float) -> str | None:
    if abs(value) > 1_000:
        return None
    return f"means {show(100 * value)}%; type {show(value)}% or {show(value / 100)}"


def _time_slip(value: float) -> str | None:
    if _SERIAL_DATES[0] <= value <= _SERIAL_DATES[1]:
        return "looks like a date; give years, as (expiry - today)/365"
    if MAX_YEARS < value < _SERIAL_DATES[0]:
        return f"looks like days; give years, as {show(value)}/365"
    return "is negative: the option has expired" if value < 0 else None


class _Limit(NamedTuple):
    low: float
    high: float
    rule: str
    slip: Callable[[float], str | None] = lambda value: None


_POSITIVE = _Limit(_TINY, _HUGE, "above 0")
_RATE = _Limit(-1.0, 1.0, "from -1 to 1", _percent_slip)
_SETTING = _Limit(0.0, _HUGE, "above 0, or left out to have it chosen")
_LIMITS = {
    "S": _POSITIVE,
    "K": _POSITIVE,
    "r": _RATE,
    "sigma": _Limit(
        0.0, MAX_SIGMA, "from 0 to 10", lambda value: _percent_slip(value) if value > 0 else None
    ),
    "T": _Limit(0.0, MAX_YEARS, "from 0 to 100 years", _time_slip),
    "q": _RATE,
    "h": _SETTING,
    "tol": _SETTING,
    "dt": _SETTING,
    "price": _Limit(-_HUGE, _HUGE, "a number"),
    "delta": _Limit(-_HUGE, _HUGE, "a number"),
}


def _complaint(name: str, values: Floats, row: int) -> str:
    limit = _LIMITS[name]
    value = float(values[row])
    if not math.isfinite(value):
        return f"{name} = {value} is not a finite number"
    if slip := limit.slip(value):
        return f"{name} = {show(value)} {slip} ({name} must be {limit.rule})"
    return f"{name} = {show(value)} is outside the limits; it must be {limit.rule}"


def check_limits(columns: dict[str, Floats], count: int) -> Refusals:
    """Refuse each of `count` rows in which an input is outside its limits."""
    refusals = Refusals(count)
    for name, values in columns.items():
        limit = _LIMITS[name]
        # Python compares one number ten times faster than NumPy does.
        if not (count == 1 and limit.low <= values.item() <= limit.high):
            outside = ~((values >= limit.low) & (values <= limit.high))
            refusals.add(outside, Fault.NUM, name, partial(_complaint, name, values))
    return refusals


def check(options: Options, **others: Floats) -> Refusals:
    """Refuse each option that breaks a limit. `others` are further inputs, such as a price."""
    o = options
    paper = options.paper
    columns = {"S": o.S, "K": o.K, "r": o.r, "sigma": o.sigma, "T": o.T, "q": o.q, **others}
    if paper:
        columns["h"], columns["tol"] = paper
    if o.S is o.K:  # a boundary has no spot, and a delta no strike yet
        del columns["K" if "delta" in others else "S"]
    refusals = check_limits(columns, len(o))
    if paper:
        check_grids(options, paper, refusals)
    if options.has_futures():
        check_futures(options, refusals)
    return refusals


def check_futures(options: Options, refusals: Refusals) -> None:
    future = options.is_future()
    r = options.r
    q = options.q
    with np.errstate(invalid="ignore"):
        has_yield = future & (np.abs(q - r) > _SAME_RATE)
    reason = "but a future's yield is r; leave q out"
    refusals.add(has_yield, Fault.NUM, "q", lambda row: f"q = {show(q[row])}, {reason}")
    if options.dividends:
        refusals.add(future, Fault.NUM, "style", lambda _: NO_DIVIDENDS_ON_A_FUTURE)


def check_times(times: Floats, T: Floats, refusals: Refusals) -> Floats:
    """Refuse the times that lie outside an option's life; return them with rounding trimmed."""
    refusals.add(
        ~((times >= -SAME_TIME) & (times <= T + SAME_TIME)),
        Fault.NUM,
        "times",
        lambda row: (
            f"times = {show(times[row])} is outside the option's life; "
            f"give years to expiry, from 0 to T = {show(T[row])}"
        ),
    )
    return np.clip(times, 0.0, T)


def schedule(pairs: Iterable[Sequence[float]]) -> Dividends:
    """Check (years, amount) pairs, drop those already paid, and add up those on one date."""
    coming = []
    for row, (years, amount) in enumerate(pairs, 1):
        where = f"dividends, row {row}:"
        if not (math.isfinite(years) and math.isfinite(amount)):
            raise InputError(f"{where} ({years}, {amount}) is not a pair of finite numbers")
        if years >= _FIRST_CALENDAR_YEAR:
            raise InputError(
                f"{where} {show(years)} looks like a calendar date; "
                "give years from now, as (ex-date - today)/365"
            )
        if amount < 0:
            raise InputError(f"{where} the amount {show(amount)} is negative")
        if years > 0 and amount > 0:
            coming.append((float(years), float(amount)))
    merged: list[tuple[float, float]] = []
    for years, amount in sorted(coming):
        if merged and years - merged[-1][0] <= SAME_TIME:
            merged[-1] = (merged[-1][0], merged[-1][1] + amount)
        else:
            merged.append((years, amount))
    return tuple(merged)
