"""Times of day as people write them, as shares of a day on New York's clock."""

import math
import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from xlput.tables.files.cells import Cell, bare, text_of
from xlput.tables.values.dates import SERIALS, TIME, time_last

_NEW_YORK = "America/New_York"
_ZONES = {
    abbreviation: zone
    for zone, abbreviations in {
        _NEW_YORK: "et est edt",
        "America/Chicago": "ct cst cdt",
        "America/Denver": "mt mst mdt",
        "America/Los_Angeles": "pt pst pdt",
        "Europe/London": "bst",
        "Europe/Berlin": "cet cest",
        "UTC": "z utc gmt",
    }.items()
    for abbreviation in abbreviations.split()
}
_SECONDS_A_DAY = 86_400


def _zone(name: str | None, offset: str | None) -> tzinfo:
    """Raises `KeyError` or `ValueError` for one that is unknown."""
    if offset:
        digits = offset[1:].replace(":", "")
        shift = timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
        return timezone(-shift if offset[0] == "-" else shift)
    name = name or "et"
    return ZoneInfo(name.title().replace("Us/", "US/") if "/" in name else _ZONES[name])


def _in_new_york(clock: time, day: float, zone: tzinfo | None) -> float:
    """From the start of the day as it was written, so it may be below 0 or above 1."""
    start = datetime.fromordinal(int(day))
    moment = datetime.combine(start, clock)
    if zone:
        there = moment.replace(tzinfo=zone).astimezone(UTC)
        moment = there.astimezone(ZoneInfo(_NEW_YORK)).replace(tzinfo=None)
    return round((moment - start).total_seconds()) / _SECONDS_A_DAY


def time_of_day(cell: Cell, day: float) -> float:
    """The time in a cell that is on that day. NaN if it has none, as a date at midnight has not."""
    value = bare(cell)
    text = time_last(text_of(cell))
    with suppress(KeyError, ValueError, OverflowError):
        if match := TIME.search(f" {text}"):
            hour = int(match["hour"])
            if match["half"]:
                hour = hour % 12 + (12 if match["half"] == "p" else 0)
            clock = time(hour, int(match["minute"]), int(match["second"] or 0))
            if clock != time():
                return _in_new_york(clock, day, _zone(match["zone"], match["offset"]))
        elif not isinstance(value, date) and re.fullmatch(r"\d+[.,]\d+", text):
            whole, share = divmod(float(text.replace(",", ".")), 1.0)
            if share and (whole == 0 or SERIALS[0] <= whole < SERIALS[1]):
                return round(share * _SECONDS_A_DAY) / _SECONDS_A_DAY
    return math.nan
