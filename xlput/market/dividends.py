"""An underlying's cash dividends, and what is still to come of them at one moment."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlput.market.clock import Moment, years_between
from xlput.market.exchanges import Exchange
from xlput.pricing.schedules import Dividends
from xlput.pricing.validation import schedules
from xlput.pricing.validation.checks import MAX_YEARS


class Payment(NamedTuple):
    when: float  # its ex-date
    amount: float


class Schedule(NamedTuple):
    """The dividends to come, as `Options` takes them."""

    dividends: Dividends = ()
    last_day: int | None = None  # to exercise before the next ex-date, if that has a date
    is_last_session: bool = False  # whether that day has come


def _in_years(pairs: Iterable[tuple[float, float]]) -> Dividends:
    return schedules.dividends((years, amount) for years, amount in pairs if years <= MAX_YEARS)


@dataclass(frozen=True)
class CashDividends:
    payments: tuple[Payment, ...] = ()
    is_dated: bool = True  # or else each ex-date is in years from now

    def coming(self, now: Moment, time: float, exchange: Exchange) -> Schedule:
        """Each falls at `time`: when an option expires, so that one on the day of expiry counts."""
        if not self.is_dated:
            return Schedule(_in_years(self.payments))
        later = [each for each in self.payments if each.when > now.day and each.amount > 0.0]
        if not later:
            return Schedule()
        ex_dates, amounts = zip(*later, strict=True)
        years = years_between(now, np.array(ex_dates), time).tolist()
        dividends = _in_years(zip(years, amounts, strict=True))
        last_day = exchange.trading_day_before(int(min(ex_dates)))
        return Schedule(dividends, last_day, is_last_session=last_day <= now.day)
