"""When each row is valued."""

import math
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlput.contracts.coded import Coded
from xlput.market.clock import NEW_YORK_TIME, Moments, hours_and_minutes, iso, times_in
from xlput.market.exchanges import Exchange
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.remarks import Topic
from xlput.pricing.options import DAYS_A_YEAR
from xlput.pricing.validation.refusals import InputError
from xlput.readers.inputs.sources import Sources
from xlput.tables.columns import Column
from xlput.tables.files.cells import text_of
from xlput.tables.settings import Front
from xlput.tables.values.times import stated_time, unknown_zone

NAME = "valuation-date"
_DAYS_APART = 4  # an expiry and its last trading day, at most


class Times(NamedTuple):
    in_new_york: Floats  # NaN for none
    lack_zone: Flags


def times_of_day(sources: Sources, name: str, days: Floats) -> Times:
    """Those that come with an input's dates, which are `days`."""
    for_blanks = sources.settings.given.get(name)
    if name in sources.columns:
        cells = [cell or for_blanks for cell in sources.cells(name)]
    elif text_of(for_blanks):
        cells = [for_blanks] * days.size
    else:
        cells = [sources.stated.cell_by_file(name)] * days.size
    written = Coded.of(cells)
    stated = written.mapped(stated_time)
    shares = stated.look_up(lambda time: time.share if time else math.nan)
    times = sources.blank().values
    for zone, rows in stated.mapped(lambda time: time and time.own_zone).groups():
        if zone:
            rows &= days > 0.0
            times[rows] = times_in(NEW_YORK_TIME, Moments(days[rows], shares[rows]), zone)

    unknown = written.mapped(unknown_zone)

    def note(row: int) -> str:
        return f"the time zone {unknown[row]} is unknown, so no time counts; write it as +05:30"

    sources.remarks.note(Topic.VALUATION_DATE, unknown.where(bool) & sources.assets.options, note)
    return Times(times, stated.where(lambda time: time and not time.zone))


class ValuationDate:
    """It is read when it is first needed: a table of terms in years has no use for one."""

    def __init__(self, sources: Sources, exchanges: Coded[Exchange], must_say_today: bool) -> None:
        """A report that does not show the date must say in a note when that is today."""
        self._sources = sources
        self._must_say_today = must_say_today
        self._exchanges = exchanges
        self._settings = sources.settings
        self.is_read = False
        self.lacks_zone = np.zeros(len(sources.table), np.bool_)  # where its time does

    def is_plainly_stated(self) -> bool:
        """By the user, or by a column that can be nothing else and has a date in every row."""
        sources = self._sources
        column = sources.columns.get(NAME)
        if not column:
            return bool(text_of(self._settings.given.get(NAME)))
        days = sources.parser.read(NAME, sources.cells(NAME), None).values
        return column.rank == 0 and not np.isnan(days[sources.rows(NAME)]).any()

    def days_to_check_by(self) -> Floats:
        """The days that are stated beyond doubt, or NaN. To ask does not put them to use."""
        sources = self._sources
        column = sources.columns.get(NAME)
        days = sources.blank().values
        if column and column.rank == 0:
            days = sources.parser.read(NAME, sources.cells(NAME), None).values
        with suppress(InputError):  # which is raised again if the date is needed
            if single := sources.stated.by_user(NAME) or sources.stated.by_file(NAME):
                days = np.where(np.isnan(days), single.figure.value, days)
        return days

    @cached_property
    def as_written(self) -> Moments:
        self.is_read = True
        return self._stated() or self._inferred()

    @cached_property
    def moments(self) -> Moments:
        sources = self._sources
        now = self.as_written
        is_quoted = not {"price", "bid", "last"}.isdisjoint(sources.columns)
        is_told = text_of(self._settings.given.get(NAME)) and NAME not in sources.columns
        if sources.is_listed and is_quoted and not is_told:
            now = self._as_last_traded(now)
        times = np.unique(now.times[~np.isnan(now.times)])
        if times.size:
            when = f"at {hours_and_minutes(times[0])}" if times.size == 1 else "to the minute"
            sources.origins[NAME] += (
                f", valued {when}{'' if self._settings.on_sheet else ' in New York'}"
            )
        return now

    def _refuse_trade_dates(self, column: Column, days: Floats) -> None:
        if np.unique(days[days > 0]).size > 1:
            remedy = self._settings.remedy(
                f"give --valuation-date, or --column valuation-date={column.argument}",
                "fill in the Valuation date",
                "give the argument valuation, or head it Valuation date",
            )
            raise InputError(f"{column} is ambiguous: trade or valuation dates? To say, {remedy}")

    def _stated(self) -> Moments | None:
        sources = self._sources
        column = sources.columns.get(NAME)
        vague = column if column and column.rank > 0 else None  # headed just Date, or the like
        if vague and sources.stated.by_file(NAME):  # so it holds the trades' dates
            del sources.columns[NAME]
            vague = None
        parsed = sources.get(NAME)
        if not parsed:
            return None
        times, self.lacks_zone = times_of_day(sources, NAME, parsed.values)
        if vague:
            self._refuse_trade_dates(vague, parsed.values)
            times[:] = np.fmax.reduce(times, initial=np.nan)
        if "time" in sources.columns and NAME not in self._settings.given:
            sources.origins["time"] = str(sources.columns["time"])
            apart = times_of_day(sources, "time", parsed.values)
            self.lacks_zone |= np.isnan(times) & apart.lack_zone
            times = np.where(np.isnan(times), apart.in_new_york, times)
        return Moments(sources.checked(NAME, parsed), times)

    def _refuse_uneven_days(self, term: Column, expiries: Floats, days: Floats, day: float) -> None:
        """A download is of one day, so all its expiries less their terms must give that."""
        known = ~np.isnan(days)
        agreeing = np.unique(expiries[np.abs(days - day) <= _DAYS_APART])
        is_uneven = 2 * agreeing.size <= np.unique(expiries[known]).size
        if is_uneven and self._sources.layout.is_known:
            raise InputError(
                f"the expiries less {term} give different days, so it may not count days; "
                f"give {self._settings.label(NAME)}"
            )

    def _from_other_dates(self) -> tuple[float, str]:
        """A chain's latest trade, or an expiry less the days to it; NaN if neither. And which."""
        sources = self._sources
        if trades := sources.get("last-trade"):
            if trades.problems and not sources.layout.is_known:
                problem = next(iter(trades.problems.values()))
                raise InputError(f"{problem}; or give {self._settings.label(NAME)}")
            latest = np.fmax.reduce(trades.values)
            return latest, f"the latest in {sources.origins.pop('last-trade')}"
        column = sources.columns.get("years")
        if column and column.unit == "days" and sources.term and sources.expiry:
            days = np.round(sources.expiry.values - sources.term.values * DAYS_A_YEAR)
            found, counts = np.unique(days[days > 0], return_counts=True)
            if found.size:
                day = found[counts.argmax()]
                self._refuse_uneven_days(column, sources.expiry.values, days, day)
                return day, f"the expiry less {column}"
        return math.nan, ""

    def _inferred(self) -> Moments:
        sources = self._sources
        day, origin = self._from_other_dates()
        remedy = self._settings.remedy(" (--valuation-date sets another)", "")
        if math.isnan(day) and self._settings.front is Front.FORMULA:
            raise InputError(
                "the table has no date, and a formula never reads the clock; "
                "give the argument valuation, such as TODAY()"
            )
        if math.isnan(day):
            day = float(date.today().toordinal())
            origin = "today"
            sources.is_dated_today = True
            if sources.layout.is_known or self._must_say_today:
                note = f"the file has no date, so it is today{remedy}"
                sources.remarks.note(Topic.VALUATION_DATE, sources.assets.options, note)
        sources.origins[NAME] = f"{iso(day)}, {origin}{remedy}"
        return Moments(np.full(len(sources.table), day), sources.blank().values)

    def _as_last_traded(self, saved: Moments) -> Moments:
        """Quotes that were saved while the market was shut are those of its last close."""
        sources = self._sources
        now = Moments(saved.days.copy(), saved.times.copy())
        is_earlier = np.zeros(len(sources.table), np.bool_)
        for exchange, rows in self._exchanges.groups():
            traded, is_earlier[rows] = exchange.last_traded(
                saved.take(rows), sources.holdings.on_futures[rows]
            )
            now.days[rows], now.times[rows] = traded
        for day in np.unique(now.days[is_earlier]).astype(int).tolist():
            close = f"{date.fromordinal(day):%A} {iso(day)}"
            rows = is_earlier & (now.days == day) & sources.assets.options
            note = f"valued at the close of {close}, as the market was shut"
            sources.remarks.note(Topic.VALUATION_DATE, rows, note)
        return now
