"""How a position on one underlying may end: its greatest profit and loss, and its break-evens."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlput.market import passage
from xlput.market.clock import NEW_YORK_TIME, Moment, time_in, years_between
from xlput.market.passage import Passage
from xlput.methods.compiled import Floats
from xlput.portfolio import risk
from xlput.portfolio.resolving import lifespans
from xlput.portfolio.scenarios import repricing
from xlput.portfolio.valuing import Valued
from xlput.pricing import valuation
from xlput.pricing.options import DAYS_A_YEAR, SAME_TIME, Style
from xlput.pricing.schedules import Dividends
from xlput.pricing.validation import schedules
from xlput.pricing.validation.checks import MAX_SIGMA
from xlput.pricing.validation.refusals import InputError

# Spots are searched as shares of today's: closely among the strikes, and sparsely to either end.
_NEAR = np.geomspace(0.5, 2.0, 281)
_FAR = np.geomspace(1e-2, 1e2, 81)
_ENDS = np.array([0.0, 1e-4, 1e4, 1e6])
_PARTS = 16  # into which an interval is cut, each time that it is narrowed
_NARROWINGS = 3
_NOISE = 1e-9  # as a share of what the units held are worth at today's spot
_LEAST_SLOPE = 1e-7  # likewise, for a spot that doubles

Profit = Callable[[Floats], Floats]


class Outcome(NamedTuple):
    cost: float  # negative for a credit
    greatest_profit: float  # infinite if there is no limit
    greatest_loss: float  # the least profit, so mostly negative
    chance_of_profit: float  # risk-neutral; NaN if no option gives a volatility until then
    break_evens: tuple[float, ...]


def _spot(valued: Valued) -> float:
    held = valued.portfolio.contracts.tickers.among(valued.held)
    by_underlying = {key: each for key, each in risk.exposures([valued]).items() if key in held}
    if not by_underlying:
        raise InputError("an outcome needs a position, and every quantity is 0")
    if len(by_underlying) != 1:
        names = ", ".join(sorted(ticker.name or "unnamed" for ticker in by_underlying))
        raise InputError(f"an outcome is for one underlying, and the positions are on {names}")
    (exposure,) = by_underlying.values()
    if math.isnan(exposure.spot):
        raise InputError("an outcome is for one spot, and the positions have several")
    return exposure.spot


def first_to_expire(valued: Valued) -> int | None:
    """Of the options that are held."""
    rows = np.flatnonzero(valued.priced_options & valued.held)
    if not rows.size:
        return None
    _, ends = lifespans(valued.portfolio.contracts, valued.resolved)
    if np.isnan(ends[rows]).any():  # without a date, only the terms can be compared
        ends = valued.resolved.options.T
    return int(rows[ends[rows].argmin()])


def _to_first_expiry(valued: Valued) -> Passage:
    resolved = valued.resolved
    contracts = valued.portfolio.contracts
    row = first_to_expire(valued)
    if row is None:
        raise InputError("no option is held, so there is no first expiry; give a date")
    years = resolved.options.T.item(row)
    if math.isnan(contracts.expiry[row]) or years == 0.0:
        return passage.of_years(resolved.exchanges, resolved.now, years)
    expiry = Moment(contracts.expiry.item(row), contracts.expiry_time.item(row))
    in_new_york = expiry._replace(time=time_in(NEW_YORK_TIME, expiry, resolved.exchanges[row].zone))
    when = repricing.passage_until(valued, in_new_york)
    assert when
    return when


def _extreme(profit: Profit, spots: Floats, profits: Floats) -> float:
    """The greatest, which may lie beside the best of the spots that were tried."""
    best = profits.max()
    for _ in range(_NARROWINGS):
        at = int(profits.argmax())
        if at in (0, spots.size - 1):
            break
        spots = np.linspace(spots[at - 1], spots[at + 1], _PARTS + 1)
        profits = profit(spots)
        best = max(best, profits.max())
    return float(best)


def _crossings(profit: Profit, spots: Floats, profits: Floats, noise: float) -> Floats:
    """Where the profit begins or ends."""
    at = np.flatnonzero(np.diff(profits > noise))
    lows, highs = spots[at], spots[at + 1]
    each = np.arange(at.size)
    if not at.size:
        return lows
    for _ in range(_NARROWINGS):
        tried = np.linspace(lows, highs, _PARTS + 1, axis=1)
        found = profit(tried.ravel()).reshape(tried.shape)
        at = np.diff(found > noise, axis=1).argmax(axis=1)
        lows, highs = tried[each, at], tried[each, at + 1]
    before, after = found[each, at], found[each, at + 1]
    shares = np.divide(before, before - after, np.zeros(at.size), where=before != after)
    return lows + (highs - lows) * np.clip(shares, 0.0, 1.0)


def _telling_option(valued: Valued, when: Passage) -> int | None:
    """Whose volatility serves: the nearest the money, of the first to last until that day."""
    options = valued.resolved.options
    lasts = options.T > when.years - 1.0 / DAYS_A_YEAR + SAME_TIME
    rows = np.flatnonzero(valued.priced_options & valued.held & lasts & (options.sigma > 0.0))
    if not rows.size:
        return None
    distances = np.abs(np.log(options.S[rows] / options.K[rows]))
    is_over = options.T[rows] < when.years[rows] - SAME_TIME
    return int(rows[np.lexsort((distances, options.T[rows], is_over))[0]])


def _gone_by(valued: Valued, when: Passage, row: int, coming: Dividends, years: float) -> Dividends:
    """One of that very day has gone since the morning, though its option has it at a later hour."""
    contracts = valued.portfolio.contracts
    if not (coming and valued.market[contracts.tickers[row]].dividends.is_dated):
        return coming
    now = valued.resolved.moment(row)
    last = years_between(now, when.end.days[row], contracts.expiry_time[row]) + SAME_TIME
    return schedules.dividends((min(t, years), cash) for t, cash, _ in coming if t <= last)


def _chances_above(valued: Valued, when: Passage, levels: Floats) -> Floats:
    """By the variance that one option uses up until then."""
    now = valued.resolved
    options = now.options
    if not when.years[valued.held].any():
        return (options.S[valued.held][0] > levels).astype(np.float64)
    row = _telling_option(valued, when)
    if row is None or not (years := min(when.years.item(row), options.T.item(row))):
        return np.full(levels.size, np.nan)
    later = repricing.aged(valued, when).options
    used = options.sigma[row] ** 2 * options.T[row] - later.sigma[row] ** 2 * later.T[row]
    ((_, option),) = now.batches(np.arange(len(options)) == row)
    calls = option.take(np.zeros(levels.size, np.intp))
    calls.call[:] = True
    calls.K = levels
    calls.T[:] = years
    calls.sigma[:] = min(math.sqrt(max(used, 0.0) / years), MAX_SIGMA)
    calls.style |= Style.EUROPEAN
    calls.dividends = _gone_by(valued, when, row, calls.dividends, years)
    if calls.curve:
        calls.r = calls.curve.zero_rates(calls.T)
        calls.q = np.where(calls.is_future(), calls.r, calls.q)
    return valuation.value(calls, ["prob_itm"]).columns["prob_itm"]


def outcome(valued: Valued, entries: Floats, moment: Moment) -> Outcome:
    """At a moment, or else at the first expiry. `entries` are the prices paid, or NaN for today's.

    Raises `InputError` unless there is one underlying, with one spot.
    """
    S = _spot(valued)
    when = repricing.passage_until(valued, moment) or _to_first_expiry(valued)
    prices = valued.results["price"]
    paid = np.where(np.isnan(entries), prices, entries)
    gain_so_far = repricing.in_money(valued, prices - paid).sum()
    has_cost = ~valued.portfolio.contracts.assets.margined
    cost = repricing.in_money(valued, paid)[has_cost].sum()
    size = np.abs(repricing.in_money(valued, np.full(prices.size, S))).sum()

    def profit(spots: Floats) -> Floats:
        return gain_so_far + repricing.profits(valued, spots - 1.0, np.zeros(spots.size), when)

    strikes = valued.resolved.options.K[valued.priced_options] / S
    spots = np.unique(np.concatenate([_NEAR, _FAR, _ENDS, strikes]))
    profits = profit(spots)
    is_priced = np.isfinite(profits)  # as an escrowed option is not, under its dividends
    if not is_priced[spots >= 1.0].all():
        raise InputError("an option cannot be priced at that date, since it breaks a limit then")
    spots, profits = spots[is_priced], profits[is_priced]
    slope = (profits[-1] - profits[-2]) / (spots[-1] - spots[-2]) / (size or 1.0)
    if abs(slope) < _LEAST_SLOPE:  # so the last spot adds only its rounding
        spots, profits = spots[:-1], profits[:-1]
    greatest = math.inf if slope >= _LEAST_SLOPE else _extreme(profit, spots, profits)
    least = (
        -math.inf if slope <= -_LEAST_SLOPE else -_extreme(lambda x: -profit(x), spots, -profits)
    )

    levels = S * _crossings(profit, spots, profits, _NOISE * size)
    above = _chances_above(valued, when, levels) if levels.size else levels
    between = -np.diff([1.0, *above, 0.0])
    chance = between[0 if profits[0] > _NOISE * size else 1 :: 2].sum()
    return Outcome(float(cost), greatest, least, float(chance), tuple(levels.tolist()))
