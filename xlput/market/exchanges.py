"""When exchanges trade: their hours are in exchanges.csv, and their calendars in `holidays`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from xlput.contracts.coded import Coded
from xlput.contracts.data import data_rows
from xlput.contracts.listed import Cycle
from xlput.market.clock import (
    NEW_YORK_TIME,
    Moments,
    share_of_a_day,
    times_in,
    within_their_days,
)
from xlput.methods.compiled import Flags, Floats

_FRIDAY = 4
_EVERY_DAY = 7
_THIRD_WEEK = range(15, 22)
_LAST_DAY = date.max.toordinal()


@cache
def _days(calendar: str | None, year: int, category: str = "public") -> frozenset[date]:
    if calendar is None:
        return frozenset()
    import holidays  # a tenth of a second, and seldom needed

    return frozenset(holidays.financial_holidays(calendar, years=year, categories=category))


@dataclass(frozen=True)
class Exchange:
    """Its times are on its own clock."""

    calendar: str | None  # its name in the package `holidays`
    zone: tzinfo
    opens: float
    closes: float
    closes_early: float | None = None  # on a half day
    currency: str = ""
    days_a_week: int = 5

    @property
    def never_closes(self) -> bool:
        return self.days_a_week == _EVERY_DAY

    @property
    def assumed(self) -> "Exchange":
        """For dates to come: New York, where a table does not show its exchange."""
        return NEW_YORK if self == ELSEWHERE else self

    def is_trading_day(self, day: int) -> bool:
        when = date.fromordinal(day)
        return when.weekday() < self.days_a_week and when not in _days(self.calendar, when.year)

    def trading_day_before(self, day: int) -> int:
        return next(filter(self.is_trading_day, range(day - 1, 0, -1)), 1)

    def trading_day_after(self, day: int) -> int:
        return next(filter(self.is_trading_day, range(day + 1, _LAST_DAY)), _LAST_DAY)

    def closing_times(self, days: Floats) -> Floats:
        """The usual one where a day is not known."""
        times = np.full(days.size, self.closes)
        if self.closes_early:
            dates = map(date.fromordinal, np.unique(days[days > 0]).astype(int).tolist())
            short = [each for each in dates if each in _days(self.calendar, each.year, "half_day")]
            times[np.isin(days, [each.toordinal() for each in short])] = self.closes_early
        return times

    def cycles(self, day: int) -> set[Cycle]:
        """Those in which an expiry is. Where their Friday is a holiday, it is the day before."""
        friday = date.fromordinal(day + (_FRIDAY - date.fromordinal(day).weekday()))
        is_moved = not self.is_trading_day(friday.toordinal())
        if day < (self.trading_day_before(friday.toordinal()) if is_moved else friday.toordinal()):
            return set()
        if friday.day not in _THIRD_WEEK:
            return {Cycle.FRIDAY}
        if friday.month % 3:
            return {Cycle.FRIDAY, Cycle.MONTHLY}
        return {Cycle.FRIDAY, Cycle.MONTHLY, Cycle.QUARTERLY}

    def last_traded(self, saved: Moments, all_hours: Flags) -> tuple[Moments, Flags]:
        """When quotes that were saved at these moments were made, and which on an earlier day.

        Both moments are on New York's clock. Those marked in `all_hours` trade around the clock on
        a trading day, as futures do.
        """
        here = saved._replace(times=times_in(self.zone, saved, NEW_YORK_TIME))
        days, times = within_their_days(here)
        is_earlier = (days > 0) & (times < self.opens) & ~all_hours
        for day in np.unique(days[days > 0]).astype(int).tolist():
            on_day = days == day
            if not self.is_trading_day(day):
                is_earlier |= on_day
            if (rows := on_day & is_earlier).any():
                days[rows] = self.trading_day_before(day)
        closes = self.closing_times(days)
        is_later = (times > closes) & ~all_hours & (not self.never_closes)
        times = np.where(is_earlier | is_later, closes, times)
        return Moments(days, times_in(NEW_YORK_TIME, Moments(days, times), self.zone)), is_earlier


def _exchange(row: Mapping[str, str]) -> Exchange:
    return Exchange(
        calendar=row["calendar"],
        zone=ZoneInfo(row["zone"]),
        opens=share_of_a_day(row["opens"]),
        closes=share_of_a_day(row["closes"]),
        closes_early=share_of_a_day(row["half day"]) if row["half day"] else None,
        currency=row["currency"],
    )


_ROWS = data_rows(__package__, "exchanges.csv")
EXCHANGES = {row["code"]: _exchange(row) for row in _ROWS}  # by their codes of ISO 10383
CODES = {name: row["code"] for row in _ROWS for name in (row["code"], *row["other names"].split())}

NEW_YORK = EXCHANGES["XNYS"]
# For a table that does not show where it is from: New York's hours, and no holidays.
ELSEWHERE = replace(NEW_YORK, calendar=None, closes_early=None, currency="")
# Options on coins trade every day, and expire at what stands here for the close.
AROUND_THE_CLOCK = Exchange(None, UTC, opens=0.0, closes=8 / 24, days_a_week=_EVERY_DAY)


def code_of(exchange: Exchange) -> str:
    """Empty for one that has none."""
    return next((code for code, each in EXCHANGES.items() if each == exchange), "")


def on_own_clocks(exchanges: Coded[Exchange], now: Moments) -> Moments:
    """From New York's clock, for contracts that trade on these exchanges."""
    days = now.days.copy()
    times = now.times.copy()
    for zone, rows in exchanges.mapped(lambda exchange: exchange.zone).groups():
        if zone != NEW_YORK_TIME:
            there = Moments(days[rows], times_in(zone, now.take(rows), NEW_YORK_TIME))
            days[rows], times[rows] = within_their_days(there)
    return Moments(days, times)
