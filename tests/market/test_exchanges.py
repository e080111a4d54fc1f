"""Against the exchanges' published calendars for 2026."""

import math
from datetime import date

import numpy as np
import pytest

from xlput.market.clock import Moments
from xlput.market.exchanges import ELSEWHERE, EXCHANGES, NEW_YORK


def day(month, number):
    return date(2026, month, number).toordinal()


@pytest.mark.parametrize(
    ("after", "in_new_york", "elsewhere"),
    [
        (day(3, 24), day(3, 23), day(3, 23)),
        (day(3, 23), day(3, 20), day(3, 20)),  # a Monday
        (day(4, 6), day(4, 2), day(4, 3)),  # after Good Friday
        (day(7, 6), day(7, 2), day(7, 3)),  # the Fourth of July is kept on the Friday
        (day(1, 2), day(1, 1) - 1, day(1, 1)),
    ],
)
def test_the_trading_day_before(after, in_new_york, elsewhere):
    assert NEW_YORK.trading_day_before(after) == in_new_york
    assert ELSEWHERE.trading_day_before(after) == elsewhere


@pytest.mark.parametrize(
    ("saved", "all_hours", "traded", "is_earlier"),
    [
        ((day(3, 20), 11), False, (day(3, 20), 11), False),
        ((day(3, 20), 19), False, (day(3, 20), 16), False),
        ((day(3, 20), 19), True, (day(3, 20), 19), False),
        ((day(3, 23), 7), False, (day(3, 20), 16), True),
        ((day(3, 23), 7), True, (day(3, 23), 7), False),
        ((day(3, 21), math.nan), True, (day(3, 20), 16), True),
        ((day(3, 21), -3), False, (day(3, 20), 16), False),  # Saturday morning in Europe
    ],
)
def test_when_a_saved_quote_was_made(saved, all_hours, traded, is_earlier):
    moments = Moments(np.array([saved[0]], float), np.array([saved[1] / 24]))
    found, earlier = NEW_YORK.last_traded(moments, np.array([all_hours]))
    assert (found.days.item(), 24 * found.times.item()) == pytest.approx(traded, abs=1e-9)
    assert earlier.item() == is_earlier


@pytest.mark.parametrize(
    ("code", "when", "hour"),
    [
        ("XNYS", day(11, 27), 13),
        ("XNYS", day(12, 24), 13),
        ("XNYS", day(7, 2), 16),
        ("XLON", day(12, 31), 12.5),
        ("XHKG", day(2, 16), 12),  # the eve of the lunar new year
        ("XETR", day(11, 27), 17.5),
    ],
)
def test_a_half_day_closes_early(code, when, hour):
    assert 24 * EXCHANGES[code].closing_times(np.array([float(when)])) == pytest.approx([hour])


@pytest.mark.parametrize("code", EXCHANGES)
def test_every_exchange_has_holidays_and_opens_before_it_closes(code):
    exchange = EXCHANGES[code]
    year = range(day(1, 1), day(12, 31) + 1)
    weekdays = [each for each in year if date.fromordinal(each).weekday() < 5]
    assert 4 <= sum(not exchange.is_trading_day(each) for each in weekdays) <= 30
    (close,) = exchange.closing_times(np.array([float(day(12, 24))]))
    assert exchange.opens < close <= exchange.closes


@pytest.mark.parametrize(
    ("when", "cycles"),
    [
        (day(3, 20), {"friday", "monthly", "quarterly"}),
        (day(3, 19), set()),
        (day(3, 27), {"friday"}),
        (day(4, 17), {"friday", "monthly"}),
        (day(6, 18), {"friday", "monthly", "quarterly"}),  # as Juneteenth is the Friday
    ],
)
def test_the_cycles_of_an_expiry(when, cycles):
    assert {cycle.value for cycle in NEW_YORK.cycles(when)} == cycles


def test_a_quote_from_sydney_keeps_its_own_day():
    """Monday 10:30 there is Sunday 19:30 in New York."""
    saved = Moments(np.array([day(3, 22)], float), np.array([19.5 / 24]))
    found, earlier = EXCHANGES["XASX"].last_traded(saved, np.array([False]))
    assert (found.days + found.times, earlier) == (pytest.approx(saved.days + saved.times), False)
