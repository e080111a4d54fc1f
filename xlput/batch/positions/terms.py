"""When the book is valued, and how long each option has left."""

import math
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlput.batch.files.cells import text_of
from xlput.batch.positions.inputs import Inputs
from xlput.batch.values.dates import iso
from xlput.batch.values.reader import Parsed
from xlput.batch.values.times import CLOSE, OPEN, clock, is_trading_day, trading_day_before
from xlput.methods.compiled import Flags, Floats
from xlput.pricing.options import DAYS_A_YEAR
from xlput.pricing.validation.refusals import InputError

_NAME = "valuation-date"


class Moments(NamedTuple):
    days: Floats
    times: Floats  # as `values.times` counts them; NaN where there is none


class Calendar:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._settings = inputs, inputs.reader.settings
        self._layout = inputs.table.header.layout
        self._is_assumed = False
        self.expiries = inputs.constant(np.nan).values  # as days, where they are known

    @property
    def is_listed(self) -> bool:
        return self._layout.is_known or "symbol" in self._inputs.columns

    @property
    def in_new_york(self) -> bool:
        return (self.is_listed or self._settings.on_sheet) and self._layout.in_new_york

    @cached_property
    def _expiry(self) -> Parsed | None:
        return self._inputs.get("expiry")

    @cached_property
    def _term(self) -> Parsed | None:
        return self._inputs.get("years")

    def _stated(self) -> Moments | None:
        inputs = self._inputs
        column = inputs.columns.get(_NAME)
        if column and column.rank > 0 and inputs.stated(_NAME):  # those are the trades' dates
            del inputs.columns[_NAME]
            column = None
        if not (parsed := inputs.get(_NAME)):
            return None
        times = inputs.times(_NAME, parsed.values)
        if column and column.rank > 0:
            if np.unique(parsed.values[parsed.values > 0]).size > 1:
                remedy = self._settings.remedy(
                    f"give --valuation-date, or --column valuation-date={column.argument}",
                    "fill in the Valuation date",
                )
                raise InputError(
                    f"{column} is ambiguous: trade or valuation dates? To say, {remedy}"
                )
            times[:] = np.fmax.reduce(times, initial=np.nan)
        if "time" in inputs.columns and _NAME not in self._settings.given:
            inputs.origins["time"] = str(inputs.columns["time"])
            times = np.where(np.isnan(times), inputs.times("time", parsed.values), times)
        return Moments(inputs.checked(_NAME, parsed), times)

    def _inferred(self) -> Moments:
        """From a chain's latest trade, or from days that are counted to an expiry; else today."""
        inputs, column = self._inputs, self._inputs.columns.get("years")
        trades, day, origin = inputs.get("last-trade"), math.nan, ""
        if trades and trades.problems and not self._layout.is_known:
            raise InputError(f"{next(iter(trades.problems.values()))}; or give --valuation-date")
        if trades:
            day = np.fmax.reduce(trades.values)
            origin = f"the latest in {inputs.origins.pop('last-trade')}"
        elif column and column.unit == "days" and self._term and self._expiry:
            days = np.round(self._expiry.values - self._term.values * DAYS_A_YEAR)
            found, counts = np.unique(days[days > 0], return_counts=True)
            day, origin = found[counts.argmax()] if found.size else day, f"the expiry less {column}"
        if math.isnan(day):
            day, origin, self._is_assumed = date.today().toordinal(), "today", True
        remedy = self._settings.remedy(" (--valuation-date sets another)", "")
        inputs.origins[_NAME] = f"{iso(day)}, {origin}{remedy}"
        if self._is_assumed and self._layout.is_known:
            inputs.notes.add(
                inputs.holdings.options, f"the file has no date, so it is today{remedy}"
            )
        return Moments(inputs.constant(day).values, inputs.constant(np.nan).values)

    def _as_last_traded(self, now: Moments) -> Moments:
        """Quotes that were saved while the market was shut are those of its last close."""
        inputs, here = self._inputs, self.in_new_york
        stocks = ~inputs.holdings.on_futures  # futures trade around the clock
        whole = np.nan_to_num(np.floor(now.times))
        days, times = now.days + whole, now.times - whole
        is_early = (times < OPEN) & here & stocks
        for day in np.unique(days[days > 0]).astype(int).tolist():
            rows = (days == day) & (is_early | (not is_trading_day(day, here)))
            if rows.any():
                last = trading_day_before(day, here)
                note = f"valued at the close of {date.fromordinal(last):%A} {iso(last)}"
                inputs.notes.add(rows & inputs.holdings.options, f"{note}, as the market was shut")
                days[rows], times[rows] = last, CLOSE if here else np.nan
        return Moments(days, np.where((times > CLOSE) & here & stocks, CLOSE, times))

    @cached_property
    def now(self) -> Moments:
        now, columns = self._stated() or self._inferred(), self._inputs.columns
        is_quoted = not {"price", "bid", "last"}.isdisjoint(columns)
        is_told = text_of(self._settings.given.get(_NAME)) and _NAME not in columns
        if self.is_listed and is_quoted and not is_told:
            now = self._as_last_traded(now)
        if (times := np.unique(now.times[~np.isnan(now.times)])).size:
            at = f"at {clock(times[0])}" if times.size == 1 else "to the minute"
            self._inputs.origins[_NAME] += f", valued {at}" + self._settings.remedy(
                " in New York", ""
            )
        return now

    @cached_property
    def expiry_time(self) -> float:
        """Where an expiry has none of its own."""
        return CLOSE if self._settings.expiry_time is None else self._settings.expiry_time

    def _goes_by_dates(self) -> bool:
        """Whether the expiry goes before the term, in a table that has both."""
        columns, settings = self._inputs.columns, self._settings
        if "years" not in columns or "years" in settings.columns:
            return "years" not in columns
        if "expiry" in columns and (_NAME in settings.given or "expiry" in settings.columns):
            return True
        if not {"expiry", "symbol"}.isdisjoint(columns) and columns["years"].unit == "days":
            return self._layout.is_known or not np.isnan(self.now.times).all()
        return False

    def _terms_among_dates(self, expiry: Parsed) -> Floats:
        """The cells of an expiry column that are terms, such as 0.5 or 6M."""
        inputs = self._inputs
        cells, unread = inputs.cells("expiry"), set(expiry.problems)
        if not np.isnan(expiry.values).all():  # among dates, 0 is what a link to a blank cell shows
            unread = {row for row in unread if text_of(cells[row]).strip("0.,")}
        cells = [cell if row in unread else "" for row, cell in enumerate(cells)]
        terms = inputs.reader.terms("expiry", cells, inputs.columns["expiry"].unit)
        for row in unread:
            if row not in terms.problems:
                del expiry.problems[row]
            elif "days or years" in terms.problems[row]:
                expiry.problems[row] = terms.problems[row]
        return terms.values

    def _until(self, expiry: Parsed, dated: Flags) -> Floats:
        inputs, days, now = self._inputs, expiry.values, self.now
        advice = self._settings.remedy("; for another day, give --valuation-date", "")
        inputs.problems.add(
            days < now.days,
            lambda row: (
                f"expired on {iso(days[row])}, before the valuation date {iso(now.days[row])}"
                + advice * self._is_assumed
            ),
        )
        ends = inputs.times("expiry", days)
        starts = (
            now.times if self._settings.expiry_time is None else np.nan_to_num(now.times, nan=CLOSE)
        )
        hours = np.nan_to_num(np.where(np.isnan(ends), self.expiry_time, ends) - starts)
        return (np.maximum(days - now.days + hours, 0.0) / DAYS_A_YEAR)[dated]

    def years(self) -> Floats:
        inputs = self._inputs
        if not self._goes_by_dates():
            assert self._term
            return inputs.checked("years", self._term)
        years = inputs.constant(np.nan).values
        if not (expiry := self._expiry):
            return inputs.lacking("expiry", "expiry date or years to expiry")
        dated, self.expiries = ~np.isnan(expiry.values), expiry.values
        if expiry.problems and "expiry" in inputs.columns:
            years = self._terms_among_dates(expiry)
        if self._layout.is_statement and self._term:  # for symbols that give only a month
            years = np.where(np.isnan(years), self._term.values, years)
        inputs.problems.add_each(
            {r: why for r, why in expiry.problems.items() if np.isnan(years[r])}
        )
        inputs.refuse("expiry", expiry.blank & np.isnan(years), "expiry is blank")
        if dated.any():
            years[dated] = self._until(expiry, dated)
        return years

    def note_expiry_day(self, years: Floats) -> None:
        rows = (years == 0.0) & self._inputs.holdings.options
        if rows.any():
            is_timed = ~np.isnan(self.expiries)
            is_timed &= is_timed.any() and ~np.isnan(self.now.times)
            remedy = self._settings.remedy(
                '--valuation-date "2026-03-20 10:00"', "the Valuation date"
            )
            self._inputs.notes.add(
                rows & is_timed, "it has expired today, so it is worth its payoff"
            )
            self._inputs.notes.add(
                rows & ~is_timed,
                "it expires today, and has no time value unless it has an expiry date and "
                f"a time of day is given, as in {remedy}",
            )
