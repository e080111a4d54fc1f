"""When each row is valued."""

import math
from datetime import date
from functools import cache, cached_property

import numpy as np

from xlput.market.clock import Moments, hours_and_minutes, iso
from xlput.market.exchanges import ELSEWHERE, Exchange
from xlput.methods.compiled import Floats
from xlput.portfolio.remarks import Topic
from xlput.pricing.options import DAYS_A_YEAR
from xlput.pricing.validation.refusals import InputError
from xlput.readers.inputs.sources import Sources
from xlput.tables.columns import Column
from xlput.tables.files.cells import text_of
from xlput.tables.rows import where
from xlput.tables.values.times import time_of_day

NAME = "valuation-date"
_ANY_DAY = 740_000.0


def times_of_day(sources: Sources, name: str, days: Floats) -> Floats:
    """Those that come with an input's dates, which are `days`; NaN for none."""
    for_blanks = sources.settings.given.get(name)
    if name in sources.columns:
        cells = [cell or for_blanks for cell in sources.cells(name)]
    elif text_of(for_blanks):
        cells = [for_blanks] * days.size
    else:
        cells = [sources.stated.cell_by_file(name)] * days.size
    is_timed = where(cells, lambda cell: not math.isnan(time_of_day(cell, _ANY_DAY)))
    read = cache(time_of_day)
    times = sources.blank().values
    for row in np.flatnonzero(is_timed & (days > 0.0)).tolist():
        times[row] = read(cells[row], days[row])
    return times


def exchange_of(sources: Sources) -> Exchange:
    is_known = sources.is_listed or sources.settings.on_sheet
    return sources.layout.exchange if is_known else ELSEWHERE


class ValuationDate:
    """It is read when it is first needed: a table of terms in years has no use for one."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._settings = sources.settings
        self.is_read = False
        self.is_assumed = False  # to be today

    @cached_property
    def moments(self) -> Moments:
        sources = self._sources
        self.is_read = True
        now = self._stated() or self._inferred()
        is_quoted = not {"price", "bid", "last"}.isdisjoint(sources.columns)
        is_told = text_of(self._settings.given.get(NAME)) and NAME not in sources.columns
        if sources.is_listed and is_quoted and not is_told:
            now = self._as_last_traded(now)
        times = np.unique(now.times[~np.isnan(now.times)])
        if times.size:
            when = f"at {hours_and_minutes(times[0])}" if times.size == 1 else "to the minute"
            sources.origins[NAME] += f", valued {when}{self._settings.remedy(' in New York', '')}"
        return now

    def _refuse_trade_dates(self, column: Column, days: Floats) -> None:
        if np.unique(days[days > 0]).size > 1:
            remedy = self._settings.remedy(
                f"give --valuation-date, or --column valuation-date={column.argument}",
                "fill in the Valuation date",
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
        times = times_of_day(sources, NAME, parsed.values)
        if vague:
            self._refuse_trade_dates(vague, parsed.values)
            times[:] = np.fmax.reduce(times, initial=np.nan)
        if "time" in sources.columns and NAME not in self._settings.given:
            sources.origins["time"] = str(sources.columns["time"])
            times = np.where(np.isnan(times), times_of_day(sources, "time", parsed.values), times)
        return Moments(sources.checked(NAME, parsed), times)

    def _from_other_dates(self) -> tuple[float, str]:
        """A chain's latest trade, or an expiry less the days to it; NaN if neither. And which."""
        sources = self._sources
        if trades := sources.get("last-trade"):
            if trades.problems and not sources.layout.is_known:
                problem = next(iter(trades.problems.values()))
                raise InputError(f"{problem}; or give --valuation-date")
            latest = np.fmax.reduce(trades.values)
            return latest, f"the latest in {sources.origins.pop('last-trade')}"
        column = sources.columns.get("years")
        if column and column.unit == "days" and sources.term and sources.expiry:
            days = np.round(sources.expiry.values - sources.term.values * DAYS_A_YEAR)
            found, counts = np.unique(days[days > 0], return_counts=True)
            if found.size:
                return found[counts.argmax()], f"the expiry less {column}"
        return math.nan, ""

    def _inferred(self) -> Moments:
        sources = self._sources
        day, origin = self._from_other_dates()
        remedy = self._settings.remedy(" (--valuation-date sets another)", "")
        if math.isnan(day):
            day = float(date.today().toordinal())
            origin = "today"
            self.is_assumed = True
            if sources.layout.is_known:
                note = f"the file has no date, so it is today{remedy}"
                sources.remarks.note(Topic.VALUATION_DATE, sources.assets.options, note)
        sources.origins[NAME] = f"{iso(day)}, {origin}{remedy}"
        return Moments(np.full(len(sources.table), day), sources.blank().values)

    def _as_last_traded(self, saved: Moments) -> Moments:
        """Quotes that were saved while the market was shut are those of its last close."""
        sources = self._sources
        now, is_earlier = exchange_of(sources).last_traded(saved, sources.holdings.on_futures)
        for day in np.unique(now.days[is_earlier]).astype(int).tolist():
            close = f"{date.fromordinal(day):%A} {iso(day)}"
            rows = is_earlier & (now.days == day) & sources.assets.options
            note = f"valued at the close of {close}, as the market was shut"
            sources.remarks.note(Topic.VALUATION_DATE, rows, note)
        return now
