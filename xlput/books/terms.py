"""What the market comes to for one of a book's options: its terms in years, and its days."""

import math
from typing import NamedTuple

import numpy as np

from xlput.books import assumptions
from xlput.books.priced_table import PricedTable
from xlput.market.clock import NEW_YORK_TIME, Moment, iso, time_in
from xlput.market.timeline import Stop, Timeline
from xlput.portfolio.agenda import dates_until
from xlput.portfolio.outcome import first_to_expire
from xlput.portfolio.valuing import Valued
from xlput.pricing.options import SAME_TIME, Options
from xlput.pricing.validation.refusals import InputError

_SAFELY = 1.0 - 1e-9  # so that rounding cannot take a shrunk move over the variance again


class Terms(NamedTuple):
    option: Options  # of one entry, whose schedules end at its expiry
    multiplier: float  # NaN for a quantity of 0
    last_day: float  # to exercise before the next ex-date; NaN if there is none
    before_expiry: str  # its dividends and earnings, in words
    notes: list[str]


def _one_side(priced: PricedTable) -> Valued:
    if len(priced.valued) > 1:
        raise InputError("give one option a row, not calls and puts side by side")
    return priced.valued[0]


def _until_expiry(option: Options) -> Options:
    """With its moves as they are priced: shrunk, if its volatility has no room for them."""
    last = option.T.item() + SAME_TIME
    scale = option.move_scale().item()
    scale = 1.0 if scale == 1.0 else scale * _SAFELY
    events = (each._replace(move=scale * each.move) for each in option.events if each.years <= last)
    return option.replace(
        dividends=tuple(each for each in option.dividends if each.years <= last),
        events=tuple(each for each in events if each.move),
    )


def first_terms(priced: PricedTable) -> Terms:
    """Raises `InputError` unless the book's first option is priced."""
    valued = _one_side(priced)
    contracts = valued.portfolio.contracts
    if not contracts.assets.options.any():
        raise InputError("the positions hold no option")
    row = int(contracts.assets.options.argmax())
    if not valued.priced[row]:
        raise InputError(valued.remarks.problems_by_row()[row] or "the first option is closed")
    ((_, option),) = valued.resolved.batches(np.arange(len(contracts)) == row)
    option = _until_expiry(option)

    notes = [valued.remarks.notes_by_row()[row]]
    expiry = contracts.expiry.item(row)
    if expiry > 0.0 and not valued.resolved.exchanges[row].assumed.is_trading_day(int(expiry)):
        notes.append(f"the exchange is closed on the expiry, {iso(expiry)}")
    quantity = valued.portfolio.sizes.quantity.item(row)
    return Terms(
        option,
        valued.units.item(row) / quantity if quantity else math.nan,
        valued.resolved.last_days.item(row) if option.dividends else math.nan,
        assumptions.coming(dates_until(valued, contracts.tickers[row], row, option.T.item())),
        list(filter(None, notes)),
    )


def stops(priced: PricedTable, count: int | None) -> list[Stop]:
    """Until the first expiry, by the calendar of that option. Their times are New York's."""
    valued = _one_side(priced)
    contracts = valued.portfolio.contracts
    row = first_to_expire(valued)
    if row is None or math.isnan(contracts.expiry[row]):
        raise InputError("no option with a date of expiry is held")
    exchange = valued.resolved.exchanges[row].assumed
    now = valued.resolved.moment(row)
    expiry = Moment(contracts.expiry.item(row), contracts.expiry_time.item(row))
    reports: list[float] = []
    ex_dates: list[float] = []
    for dates in priced.market_dates.values():
        reports += [each.day + each.time_of_day(dates.exchange) for each in dates.reports]
        ex_dates += [each.when for each in dates.dividends]
    return [
        Stop(moment._replace(time=time_in(NEW_YORK_TIME, moment, exchange.zone)), remarks)
        for moment, remarks in Timeline(exchange, now, expiry, reports, ex_dates).stops(count)
    ]
