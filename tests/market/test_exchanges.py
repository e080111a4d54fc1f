"""Against the NYSE's published calendar for 2026."""

import math
from datetime import date

import numpy as np
import pytest

from xlput.market.clock import Moments
from xlput.market.exchanges import ELSEWHERE, NEW_YORK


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
