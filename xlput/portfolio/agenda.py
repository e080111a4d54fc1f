"""What happens next: exercises, assignments and expiries; ex-dates and earnings."""

import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from xlput.contracts.tickers import Ticker
from xlput.market.clock import Moment, years_between
from xlput.market.dividends import Payment
from xlput.market.earnings import Earnings
from xlput.market.exchanges import Exchange
from xlput.methods.compiled import Flags
from xlput.portfolio.fields import option_fields
from xlput.portfolio.valuing import Valued
from xlput.pricing.greeks import BEFORE_EX_DATE, EXERCISE
from xlput.pricing.options import DAYS_A_YEAR, SAME_TIME

_MOST_ENTRIES = 12
_SOON = 6  # days. Mere quotes are checked for exercise only before so near an ex-date
_YEARS_FOR_SHARES = 0.25  # how far ahead the dates of an underlying with no options are listed


class Happening(Enum):
    """Each is as of today's spot. A short position's exercise is its assignment."""

    EXERCISE_TODAY = auto()
    EXERCISE_BEFORE_EX_DATE = auto()
    EXPIRY_IN_THE_MONEY = auto()
    EXPIRY_OUT_OF_THE_MONEY = auto()


class Entry(NamedTuple):
    what: Happening
    days: float  # from now
    day: float  # NaN where only a term is known
    quantity: float
    ticker: Ticker
    strike: float
    is_call: bool

    @property
    def whole_days(self) -> float:
        return self.days if math.isnan(self.day) else round(self.days)


def _entries(valued: Valued) -> list[Entry]:
    contracts = valued.portfolio.contracts
    options = valued.resolved.options
    today = valued.resolved.now.days
    last_days = valued.resolved.last_days

    def entry(row: int, what: Happening, days: float, day: float) -> Entry:
        quantity = valued.portfolio.sizes.quantity[row]
        ticker = contracts.tickers[row]
        return Entry(what, days, day, quantity, ticker, options.K[row], options.call[row])

    live = valued.priced_options & (valued.units != 0.0)
    is_due = live & (valued.results[EXERCISE] == 1.0) & (options.T > 0.0)
    horizon = math.inf if valued.portfolio.is_held else _SOON
    may_come = live & ~is_due & options.call & (last_days - today < horizon)
    is_coming = option_fields(valued, [BEFORE_EX_DATE], may_come)[BEFORE_EX_DATE] == 1.0
    found = []
    for row in np.flatnonzero(is_due)[:_MOST_ENTRIES].tolist():
        found.append(entry(row, Happening.EXERCISE_TODAY, 0.0, math.nan))
    for row in np.flatnonzero(is_coming).tolist():
        day = last_days[row]
        found.append(entry(row, Happening.EXERCISE_BEFORE_EX_DATE, day - today[row], day))

    rows = np.flatnonzero(live)
    in_the_money = options.intrinsic() > 0.0
    for row in rows[np.argsort(options.T[rows], kind="stable")[:_MOST_ENTRIES]].tolist():
        what = Happening.EXPIRY_OUT_OF_THE_MONEY
        if in_the_money[row]:
            what = Happening.EXPIRY_IN_THE_MONEY
        found.append(entry(row, what, options.T[row] * DAYS_A_YEAR, contracts.expiry[row]))
    return found


def agenda(portfolios: Sequence[Valued]) -> list[Entry]:
    """The soonest entries."""
    found = [entry for valued in portfolios for entry in _entries(valued)]
    return sorted(found, key=lambda entry: entry.days)[:_MOST_ENTRIES]


class Dates(NamedTuple):
    """An underlying's, until its last option expires."""

    today: float
    exchange: Exchange
    dividends: list[Payment]
    projected: list[Payment]  # those of them that were not listed
    reports: list[Earnings]


def _last_ex_date(now: Moment, years: float, time: float) -> float:
    """The last day whose dividend is priced within so many years. Each falls at `time`."""
    until_todays = years_between(now, np.array(now.day), time)
    return now.day + float(np.floor((years - until_todays + SAME_TIME) * DAYS_A_YEAR))


def dates_until(valued: Valued, ticker: Ticker, row: int, years: float) -> Dates:
    underlying = valued.market[ticker]
    exchange = underlying.exchange
    now = valued.resolved.moment(row)
    expiry_time = valued.portfolio.contracts.expiry_time.item(row)
    span = now.day, _last_ex_date(now, years, expiry_time), exchange
    dividends = underlying.dividends
    reports = []
    if earnings := underlying.earnings:
        reports = [earnings._replace(day=day) for day in earnings.days_within(now, years, exchange)]
    paid = dividends.paid(*span) if dividends.is_dated else []
    return Dates(now.day, exchange, paid, dividends.projected(*span), reports)


def _longest_lived(valued: Valued, rows: Flags) -> tuple[int, float]:
    """Which of the marked rows that is, and its years."""
    options = np.flatnonzero(rows & valued.priced_options)
    if not options.size:
        return int(rows.argmax()), _YEARS_FOR_SHARES
    lives = valued.resolved.options.T[options]
    return int(options[lives.argmax()]), float(lives.max())


def market_dates(portfolios: Sequence[Valued]) -> dict[Ticker, Dates]:
    found = {}
    for valued in portfolios:
        tickers = valued.portfolio.contracts.tickers
        for ticker in tickers.among(valued.priced):
            if valued.market[ticker].dividends or valued.market[ticker].earnings:
                rows = tickers.where(ticker.__eq__) & valued.priced
                found[ticker] = dates_until(valued, ticker, *_longest_lived(valued, rows))
    return found
