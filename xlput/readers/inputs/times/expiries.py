"""When each option expires: on a date, or after a term."""

from datetime import date
from typing import NamedTuple

import numpy as np

from xlput.market.clock import iso
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.remarks import Topic
from xlput.pricing.options import DAYS_A_YEAR
from xlput.readers.inputs.named_terms import in_symbols
from xlput.readers.inputs.sources import Sources
from xlput.readers.inputs.times.valuation_date import NAME, ValuationDate, times_of_day
from xlput.tables.files.cells import text_of
from xlput.tables.values.parser import DAYS_OR_YEARS, Parsed

# How far a term may be from the days to its expiry date, and still mean that date.
_SLACK_DAYS = 3.0  # for rounding, and a weekend
_SLACK_SHARE = 0.02  # of the term, for a year of 360 days or of trading days


class Expiries(NamedTuple):
    days: Floats  # NaN where a term serves
    times: Floats  # that the table gives, on New York's clock
    terms: Floats
    lack_zone: Flags | bool = False


def _goes_by_dates(sources: Sources, valuation: ValuationDate) -> bool:
    """Whether the expiry goes before the term, in a table that may have both."""
    columns = sources.columns
    settings = sources.settings
    if "years" not in columns:
        return True
    if "years" in settings.columns:
        return False
    if "expiry" in columns and (NAME in settings.given or "expiry" in settings.columns):
        return True
    if ("expiry" in columns or "symbol" in columns) and columns["years"].unit == "days":
        return sources.layout.is_known or not np.isnan(valuation.moments.times).all()
    return False


def _terms_among_dates(sources: Sources, expiry: Parsed) -> Floats:
    """The cells of an expiry column that are terms, such as 0.5 or 6M."""
    cells = sources.cells("expiry")
    unread = set(expiry.problems)
    if not np.isnan(expiry.values).all():  # among dates, 0 is what a link to a blank cell shows
        unread = {row for row in unread if text_of(cells[row]).strip("0.,")}
    cells = [cell if row in unread else "" for row, cell in enumerate(cells)]
    terms = sources.parser.terms("expiry", cells, sources.columns["expiry"].unit)
    for row in unread:
        if row not in terms.problems:
            del expiry.problems[row]
        elif DAYS_OR_YEARS in terms.problems[row]:  # which helps more than that it is no date
            expiry.problems[row] = terms.problems[row]
    return terms.values


def _with_days_left(
    sources: Sources, expiry: Parsed, term: Parsed, valuation: ValuationDate
) -> Parsed:
    """A statement's symbols may give only a month. Its date and the days left then give the day."""
    rows = expiry.blank & sources.assets.options & ~np.isnan(term.values)
    if not rows.any():
        return expiry
    days = valuation.as_written.days + np.round(term.values * DAYS_A_YEAR)
    rows &= (days > 0) & (days <= date.max.toordinal()) & (not sources.is_dated_today)
    return expiry._replace(values=np.where(rows, days, expiry.values))


def _refuse_expired(sources: Sources, days: Floats, valuation: ValuationDate) -> None:
    today = valuation.moments.days
    advice = ""
    if sources.is_dated_today:
        advice = sources.settings.remedy(
            "; for another day, give --valuation-date", "", "; for another day, give the valuation"
        )

    def reason(row: int) -> str:
        return f"expired on {iso(days[row])}, before the valuation date {iso(today[row])}{advice}"

    sources.remarks.refuse(Topic.EXPIRY, days < today, reason)


def _note_other_dates(sources: Sources, expiries: Expiries, valuation: ValuationDate) -> None:
    """Where the terms are used, and the rows' own dates contradict them, as a stale DTE's do."""
    today = valuation.days_to_check_by()
    if np.isnan(today).all():
        return
    dates = dates_of(sources, expiries)
    by_term = expiries.terms * DAYS_A_YEAR
    by_date = dates - today
    differs = np.abs(by_term - by_date) > _SLACK_DAYS + _SLACK_SHARE * by_term
    remedy = sources.settings.remedy("give --column years=", f"drop {sources.columns['years']}")

    def note(row: int) -> str:
        gap = f"{abs(by_date[row]):.0f} days {'before' if by_date[row] < 0.0 else 'after'}"
        return (
            f"the term of {by_term[row]:.4g} days is used, but the expiry {iso(dates[row])} is "
            f"{gap} the valuation date; to go by the expiry, {remedy}"
        )

    sources.remarks.note(Topic.VALUATION_DATE, differs & sources.assets.options, note)


def read_expiries(sources: Sources, valuation: ValuationDate) -> Expiries:
    none = sources.blank().values
    if not _goes_by_dates(sources, valuation):
        assert sources.term
        by_terms = Expiries(none, none, sources.checked("years", sources.term))
        _note_other_dates(sources, by_terms, valuation)
        return by_terms
    expiry = sources.expiry
    if sources.layout.is_statement and sources.term:
        expiry = _with_days_left(sources, expiry or sources.blank(), sources.term, valuation)
    if not expiry:
        return Expiries(none, none, sources.lacking("expiry", "expiry date or years to expiry"))

    terms = none
    if expiry.problems and "expiry" in sources.columns:
        terms = _terms_among_dates(sources, expiry)
    if sources.layout.is_statement and sources.term:  # where the statement has no date
        terms = np.where(np.isnan(terms), sources.term.values, terms)
    unread = {row: reason for row, reason in expiry.problems.items() if np.isnan(terms[row])}
    sources.remarks.refuse_each(Topic.INPUT, unread)
    sources.refuse("expiry", expiry.blank & np.isnan(terms), "expiry is blank")
    if np.isnan(expiry.values).all():
        return Expiries(none, none, terms)
    _refuse_expired(sources, expiry.values, valuation)
    times = times_of_day(sources, "expiry", expiry.values)
    return Expiries(expiry.values, times.in_new_york, terms, times.lack_zone)


def dates_of(sources: Sources, expiries: Expiries) -> Floats:
    """Also where a term goes before the date, since that still tells an option's series."""
    if not np.isnan(expiries.days).all():
        return expiries.days
    dates = sources.blank().values
    if "expiry" in sources.columns:
        dates = sources.parser.read("expiry", sources.cells("expiry"), None).values
    if symbols := sources.holdings.symbols:
        named = in_symbols("expiry", symbols, dates, sources.settings)
        dates = np.where(np.isnan(dates), named, dates)
    return dates


def note_expiry_day(sources: Sources, is_over: Flags, is_timed: Flags) -> None:
    """For the options that have no time left, with or without a time of day to show it."""
    note = "it has expired today, so it is worth its payoff"
    sources.remarks.note(Topic.EXPIRY, is_over & is_timed, note)
    remedy = sources.settings.remedy(
        '--valuation-date "2026-03-20 10:00"',
        "the Market's Time of day" if sources.settings.takes_market else "the Valuation date",
        "a valuation of 2026-03-20 10:00",
    )
    note = (
        "it expires today, and has no time value unless it has an expiry date and "
        f"a time of day is given, as in {remedy}"
    )
    sources.remarks.note(Topic.EXPIRY, is_over & ~is_timed, note)
