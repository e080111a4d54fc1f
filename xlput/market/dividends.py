"""An underlying's cash dividends, and what is still to come of them at one moment."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlput.market.clock import Moment, years_between
from xlput.market.exchanges import Exchange
from xlput.pricing.options import Dividends
from xlput.pricing.validation.checks import MAX_YEARS, schedule


class Payment(NamedTuple):
    when: float  # its ex-date
    amount: float


class Schedule(NamedTuple):
    """The dividends to come, as `Options` takes them."""

    dividends: Dividends = ()
    last_day: int | None = None  # to exercise before the next ex-date, if that has a date
    is_last_session: bool = False  # whether that day has come


@dataclass(frozen=True)
class CashDividends:
    payments: tuple[Payment, ...] = ()
    is_dated: bool = True  # or else each ex-date is in years from now

    def coming(self, now: Moment, time: float, exchange: Exchange) -> Schedule:
        """Each falls at `time`: when options expire, so that one on the day of expiry counts."""
        if not self.is_dated:
            return Schedule(schedule(each for each in self.payments if each.when <= MAX_YEARS))
        later = [each for each in self.payments if each.when > now.day and each.amount > 0.0]
        if not later:
            return Schedule()
        ex_dates, amounts = np.array(later).T
        years = years_between(now, ex_dates, time)
        dividends = schedule(np.column_stack([years, amounts])[years <= MAX_YEARS].tolist())
        last_day = exchange.trading_day_before(int(ex_dates.min()))
        return Schedule(dividends, last_day, is_last_session=last_day <= now.day)
