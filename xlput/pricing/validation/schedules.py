"""Checking the rows of dividends, of events and of a curve. A bad row raises `InputError`.

A row is a sequence of numbers, or None where a sheet has a blank one.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from xlput.pricing.curve import Curve
from xlput.pricing.options import SAME_TIME
from xlput.pricing.schedules import Dividend, Dividends, Event, Events
from xlput.pricing.validation.checks import MAX_RATE, MAX_YEARS, percent_slip
from xlput.pricing.validation.refusals import InputError, show

MAX_ROWS = 1_000  # of a curve, or of events
MAX_MOVE = 3.0

_FIRST_CALENDAR_YEAR = 1900  # from here on, "years" is a year's or a day's number

Rows = Iterable[Sequence[float] | None]


def _numbered(name: str, rows: Rows, date: str) -> Iterator[tuple[str, Sequence[float]]]:
    """Each row, after the words that start a message about it."""
    for place, row in enumerate(rows, 1):
        if row is None:
            continue
        where = f"{name}, row {place}:"
        if not all(map(math.isfinite, row)):
            kind = "pair" if len(row) == 2 else "row"
            raise InputError(f"{where} {tuple(row)} is not a {kind} of finite numbers")
        if row[0] >= _FIRST_CALENDAR_YEAR:
            raise InputError(
                f"{where} {show(row[0])} looks like a calendar date; "
                f"give years from now, as ({date} - today)/365"
            )
        yield where, row


def _limited(name: str, rows: Rows) -> list[tuple[str, Sequence[float]]]:
    numbered = list(_numbered(name, rows, "date"))
    if len(numbered) > MAX_ROWS:
        raise InputError(f"{name} has {len(numbered):,} rows; the limit is {MAX_ROWS:,}")
    for where, (years, _) in numbered:
        if years > MAX_YEARS:
            raise InputError(
                f"{where} {show(years)} looks like days; give years, as {show(years)}/365"
            )
    return numbered


def _outside(where: str, what: str, value: float, rule: str) -> InputError:
    slip = percent_slip(value) or "is outside the limits"
    return InputError(f"{where} the {what} {show(value)} {slip} (it must be {rule})")


def _lie_across(rows: list[Sequence[float]]) -> bool:
    """Read the other way, the first would have a share above its cash, and cash above its years."""
    return len(rows) == 2 and len(rows[0]) == 3 and rows[0][0] < rows[0][1] < rows[0][2]


def dividends(rows: Rows) -> Dividends:
    """From years, cash and perhaps a share. Those already paid go, and those on one date add up."""
    numbered = list(_numbered("dividends", rows, "ex-date"))
    if _lie_across([row for _, row in numbered]):
        raise InputError(
            "dividends look like three dates over three amounts; give each dividend a row "
            "(if they are right, give the cash and the share a row each)"
        )
    coming = []
    for where, row in numbered:
        dividend = Dividend(*map(float, row))
        if dividend.cash < 0.0:
            raise InputError(f"{where} the amount {show(dividend.cash)} is negative")
        if dividend.share < 0.0:
            raise InputError(f"{where} the share {show(dividend.share)} is negative")
        if dividend.share >= 1.0:
            raise _outside(where, "share", dividend.share, "under 1")
        if dividend.years > 0.0 and max(dividend.cash, dividend.share) > 0.0:
            coming.append(dividend)
    merged: list[Dividend] = []
    for years, cash, share in sorted(coming):
        if merged and years - merged[-1].years <= SAME_TIME:
            years = merged[-1].years
            cash += merged[-1].cash
            share += merged.pop().share
        if share >= 1.0:
            raise InputError(f"dividends: the shares at {show(years)} years take the whole spot")
        merged.append(Dividend(years, cash, share))
    return tuple(merged)


def events(rows: Rows) -> Events:
    """From years and move. Those that are past go, and the variances on one date add up."""
    coming = []
    for where, (years, move) in _limited("events", rows):
        if move < 0.0:
            raise InputError(f"{where} the move {show(move)} is negative; give its size alone")
        if move > MAX_MOVE:
            raise _outside(where, "move", move, f"from 0 to {MAX_MOVE:g}")
        if years > 0.0 and move > 0.0:
            coming.append(Event(float(years), float(move)))
    merged: list[Event] = []
    for years, move in sorted(coming):
        if merged and years - merged[-1].years <= SAME_TIME:
            years = merged[-1].years
            move = math.hypot(move, merged.pop().move)
        merged.append(Event(years, move))
    return tuple(merged)


def curve(rows: Rows) -> Curve | None:
    """From years and zero rate, in any order; None if there are none."""
    numbered = sorted(_limited("curve", rows), key=lambda each: each[1][0])
    for where, (years, rate) in numbered:
        if years < 0.0:
            raise InputError(f"{where} {show(years)} years is in the past")
        if abs(rate) > MAX_RATE:
            raise _outside(where, "rate", rate, "from -1 to 1")
    for (_, earlier), (where, later) in pairwise(numbered):
        if later[0] - earlier[0] <= SAME_TIME:
            raise InputError(f"{where} {show(later[0])} years is repeated; give each time once")
    # Rate times years is 0 at the start, so a rate there says nothing.
    points = [(float(years), float(rate)) for _, (years, rate) in numbered if years > SAME_TIME]
    if numbered and not points:
        raise InputError("curve has no point after 0 years")
    return Curve(*zip(*points, strict=True)) if points else None
