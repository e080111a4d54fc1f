"""The limits on every input, and words for the slips that usually lie behind a breach."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.pricing.options import SAME_TIME, Options, Style, Styles
from xlput.pricing.problems import escrow
from xlput.pricing.validation.paper_terms import check_grids
from xlput.pricing.validation.refusals import Fault, Refusals, show

MAX_SIGMA = 10.0
MAX_YEARS = 100.0
MAX_RATE = 1.0
MAX_BORROW = 10.0  # for the yield of a stock that is hard to borrow

_TINY = math.ulp(0.0)
_HUGE = sys.float_info.max
_SAME_RATE = 1e-12
_SERIAL_DATES = (20_000, 80_000)  # a spreadsheet's day numbers for 1954 to 2119
_MOST_ESCROW = 1.0 - 1e-9  # of the spot


def percent_slip(value: float) -> str | None:
    if abs(value) > 1_000:
        return None
    return f"means {show(100 * value)}%; type {show(value)}% or {show(value / 100)}"


def _yield_slip(value: float) -> str | None:
    slip = percent_slip(value)
    if 0.0 < value <= MAX_BORROW:
        return f"{slip}, or give the style hard to borrow"
    return slip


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
_RATE = _Limit(-MAX_RATE, MAX_RATE, "from -1 to 1", percent_slip)
_BORROW = _Limit(-MAX_RATE, MAX_BORROW, "from -1 to 10", percent_slip)
_VOLATILITY = _Limit(
    0.0, MAX_SIGMA, "from 0 to 10", lambda value: percent_slip(value) if value > 0 else None
)
_SETTING = _Limit(0.0, _HUGE, "above 0, or left out to have it chosen")
_LIMITS = {
    "S": _POSITIVE,
    "K": _POSITIVE,
    "r": _RATE,
    "sigma": _VOLATILITY,
    "vols": _VOLATILITY,
    "T": _Limit(0.0, MAX_YEARS, "from 0 to 100 years", _time_slip),
    "q": _RATE._replace(slip=_yield_slip),
    "h": _SETTING,
    "tol": _SETTING,
    "dt": _SETTING,
    "price": _Limit(-_HUGE, _HUGE, "a number"),
    "delta": _Limit(-_HUGE, _HUGE, "a number"),
}


def _complaint(name: str, limit: _Limit, values: Floats, row: int) -> str:
    value = float(values[row])
    if not math.isfinite(value):
        return f"{name} = {value} is not a finite number"
    if slip := limit.slip(value):
        return f"{name} = {show(value)} {slip} ({name} must be {limit.rule})"
    return f"{name} = {show(value)} is outside the limits; it must be {limit.rule}"


def check_limits(columns: dict[str, Floats], count: int, styles: Styles | None = None) -> Refusals:
    """Refuse each of `count` rows in which an input is outside its limits, for its style."""
    refusals = Refusals(count)
    for name, values in columns.items():
        limit = _LIMITS[name]
        # Python compares one number ten times faster than NumPy does.
        if not (count == 1 and limit.low <= values.item() <= limit.high):
            outside = ~((values >= limit.low) & (values <= limit.high))
            if name == "q" and styles is not None and outside.any():
                is_borrowed = styles & Style.HARD_TO_BORROW != 0
                _check_borrow(values, columns["T"], outside & is_borrowed, refusals)
                outside &= ~is_borrowed
            refusals.add(outside, Fault.NUM, name, partial(_complaint, name, limit, values))
    return refusals


def _check_borrow(q: Floats, T: Floats, rows: Flags, refusals: Refusals) -> None:
    outside = rows & ~((q >= _BORROW.low) & (q <= _BORROW.high))
    refusals.add(outside, Fault.NUM, "q", partial(_complaint, "q", _BORROW, q))

    def explain(row: int) -> str:
        return (
            f"q = {show(q[row])} for T = {show(T[row])} years leaves nothing of the spot "
            f"(q times T must be at most {MAX_RATE * MAX_YEARS:g})"
        )

    with np.errstate(all="ignore"):
        refusals.add(rows & (q * T > MAX_RATE * MAX_YEARS), Fault.NUM, "q", explain)


def check_terms(options: Options, **others: Floats) -> Refusals:
    """Refuse each option that breaks a limit. `others` are further inputs, such as a price."""
    o = options
    paper = options.paper
    columns = {"S": o.S, "K": o.K, "r": o.r, "sigma": o.sigma, "T": o.T, "q": o.q, **others}
    if paper:
        columns["h"], columns["tol"] = paper
    if o.S is o.K:  # a boundary has no spot, and a delta no strike yet
        del columns["K" if "delta" in others else "S"]
    refusals = check_limits(columns, len(o), o.style)
    if paper:
        check_grids(options, paper, refusals)
    if options.has_futures():
        check_futures(options, refusals)
    if options.curve:
        _check_forwards(options, refusals)
    if options.events and not options.events_may_shrink:
        _check_events(options, refusals)
    return refusals


def check(options: Options, **others: Floats) -> Refusals:
    """`check_terms`, for options that have a spot."""
    refusals = check_terms(options, **others)
    if options.dividends and (rows := options.is_escrowed() & refusals.ok).any():
        set_aside = np.zeros(len(options))
        set_aside[rows] = escrow(options.take(rows))[0]

        def explain(row: int) -> str:
            return (
                f"the dividends are worth {set_aside[row]:.6g} today, which leaves nothing of "
                f"S = {show(options.S[row])} to have a volatility; leave out the word escrowed"
            )

        is_left = set_aside < _MOST_ESCROW * options.S
        refusals.add(rows & ~is_left, Fault.NUM, "dividends", explain)
    return refusals


def _check_forwards(options: Options, refusals: Refusals) -> None:
    with np.errstate(all="ignore"):
        lowest, highest = options.extreme_rates()
        worst = np.where(-lowest > highest, lowest, highest)

    def explain(row: int) -> str:
        return (
            f"the curve, shifted to give r = {show(options.r[row])} at expiry, has a forward rate "
            f"of {100 * worst[row]:.4g}%; its rates are decimals, and forwards must be within ±100%"
        )

    refusals.add(np.abs(worst) > MAX_RATE + _SAME_RATE, Fault.NUM, "curve", explain)


def _check_events(options: Options, refusals: Refusals) -> None:
    least = options.least_sigma()

    def explain(row: int) -> str:
        move = math.sqrt(options.event_variance()[row])
        needed = np.ceil(1e4 * least[row]) / 100.0
        given = "over the limit" if least[row] > MAX_SIGMA else f"not {options.sigma[row]:.2%}"
        return (
            f"the events, a move of {100 * move:.4g}% in all, exceed the variance: with T = "
            f"{options.T[row]:.4g} they alone need a sigma of {needed:.6g}%, {given}"
        )

    refusals.add(options.sigma < least, Fault.NUM, "events", explain)


def check_futures(options: Options, refusals: Refusals) -> None:
    future = options.is_future()
    r = options.r
    q = options.q
    with np.errstate(invalid="ignore"):
        has_yield = future & (np.abs(q - r) > _SAME_RATE)
    reason = "but a future's yield is r; leave q out"
    refusals.add(has_yield, Fault.NUM, "q", lambda row: f"q = {show(q[row])}, {reason}")
    if options.dividends:
        refusals.add(future, Fault.NUM, "style", lambda _: "a future pays no dividends; omit them")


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
