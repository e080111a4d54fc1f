"""When an exchange trades."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np

from xlput.market.clock import Moments
from xlput.methods.compiled import Flags

_SATURDAY = 5


@cache
def _holidays(calendar: str | None, year: int) -> frozenset[date]:
    if calendar is None:
        return frozenset()
    import holidays  # a tenth of a second, and seldom needed

    return frozenset(holidays.financial_holidays(calendar, years=year))


@dataclass(frozen=True)
class Exchange:
    calendar: str | None  # its name in the package `holidays`
    opens: float  # as `clock` counts times
    closes: float

    def holidays(self, years: Iterable[int]) -> set[date]:
        return {day for year in years for day in _holidays(self.calendar, year)}

    def is_trading_day(self, day: int) -> bool:
        when = date.fromordinal(day)
        return when.weekday() < _SATURDAY and when not in _holidays(self.calendar, when.year)

    def trading_day_before(self, day: int) -> int:
        return next(each for each in range(day - 1, 0, -1) if self.is_trading_day(each))

    def last_traded(self, saved: Moments, all_hours: Flags) -> tuple[Moments, Flags]:
        """When quotes that were saved at these moments were made, and which on an earlier day.

        Those marked in `all_hours` trade around the clock on a trading day, as futures do.
        """
        whole_days = np.nan_to_num(np.floor(saved.times))  # another zone's day may not be ours
        days = saved.days + whole_days
        times = saved.times - whole_days
        is_earlier = (days > 0) & (times < self.opens) & ~all_hours
        for day in np.unique(days[days > 0]).astype(int).tolist():
            on_day = days == day
            if not self.is_trading_day(day):
                is_earlier |= on_day
            if (rows := on_day & is_earlier).any():
                days[rows] = self.trading_day_before(day)
        times[is_earlier | ((times > self.closes) & ~all_hours)] = self.closes
        return Moments(days, times), is_earlier


NEW_YORK = Exchange("NYSE", opens=9.5 / 24, closes=16 / 24)
ELSEWHERE = Exchange(None, opens=math.nan, closes=math.nan)  # of which only the weekends are known
