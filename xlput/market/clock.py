"""Days, times of day, and the years between them.

A day is its `date.toordinal`. A time is a share of that day on New York's clock. Either is NaN
where it is not known.
"""

import math
from datetime import date
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats
from xlput.pricing.options import DAYS_A_YEAR


class Moment(NamedTuple):
    day: float = math.nan
    time: float = math.nan


class Moments(NamedTuple):
    """One for each of some contracts."""

    days: Floats
    times: Floats


def years_between(now: Moment | Moments, days: Floats, times: Floats | float) -> Floats:
    """Actual/365: to the second where both ends have a time, and else in whole days."""
    today, time_now = now
    part_of_a_day = times - time_now
    return (days - today + np.where(np.isnan(part_of_a_day), 0.0, part_of_a_day)) / DAYS_A_YEAR


def iso(day: float) -> str:
    return date.fromordinal(int(day)).isoformat()


def hours_and_minutes(time: float) -> str:
    hours, minutes = divmod(round(time % 1.0 * 24 * 60), 60)
    return f"{hours:02}:{minutes:02}"
