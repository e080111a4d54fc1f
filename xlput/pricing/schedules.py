"""What the options of a call share: their dividends, events and rate curve.

One of each serves all the options, so it may run past an option's expiry.
"""

import math
from functools import lru_cache
from typing import NamedTuple, TypedDict

import numpy as np

from xlput.methods.compiled import Floats
from xlput.methods.periods import CASH, FORWARD, MOVE, SAME_TIME, SHARE, YEARS
from xlput.pricing.curve import Curve


class Dividend(NamedTuple):
    """The spot drops to max(S(1 − share) − cash, 0)."""

    years: float
    cash: float
    share: float = 0.0


class Event(NamedTuple):
    years: float
    move: float  # the standard deviation of the jump in ln S


# Both ascend, with one entry to a date, and none that is past or empty.
Dividends = tuple[Dividend, ...]
Events = tuple[Event, ...]


class Schedules(TypedDict, total=False):
    """As `Options` and `Expiry` take them."""

    dividends: Dividends
    curve: Curve | None
    events: Events


@lru_cache(maxsize=64)
def merged(dividends: Dividends, curve: Curve | None, events: Events) -> Floats:
    """The schedule that the methods take: see `methods/periods.py`. It must not be changed."""
    entries = [(years, CASH, cash) for years, cash, _ in dividends]
    entries += [(years, SHARE, share) for years, _, share in dividends]
    entries += [(years, MOVE, move) for years, move in events]
    if curve:
        entries += [(years, FORWARD, 0.0) for years in curve.bends]
    rows: list[list[float]] = []
    for years, column, figure in [*sorted(entries), (math.inf, FORWARD, 0.0)]:
        if not rows or years - rows[-1][YEARS] > SAME_TIME:
            rows.append([years, 0.0, 0.0, 0.0, 0.0])
        rows[-1][column] += figure
    table = np.array(rows)
    if curve:
        table[:, FORWARD] = curve.forwards_until(table[:, YEARS])
    return table
