"""The second table: cash dividends, by underlying."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlput.batch.files.cells import quoted, text_of
from xlput.batch.layouts.general import DIVIDEND_SPELLINGS
from xlput.batch.layouts.titles import squeezed, words_of
from xlput.batch.positions.holdings import UNNAMED
from xlput.batch.settings import Settings
from xlput.batch.tables.columns import find_columns
from xlput.batch.tables.conventions import reader_for
from xlput.batch.tables.table import Table
from xlput.batch.values.reader import may_be_days
from xlput.batch.values.roots import underlying_of
from xlput.batch.values.words import word
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.pricing.options import DAYS_A_YEAR, Dividends, Options
from xlput.pricing.validation.checks import MAX_YEARS, schedule
from xlput.pricing.validation.refusals import InputError, show

_EXCHANGE = re.compile(
    r"^(?:nyse\w*|nasdaq\w*|amex|arca|bats|lse|lon|tsx|asx|xetra|etr|epa|us) ?[:.]"
)

Payments = dict[str, list[tuple[float, float]]]  # (time, amount), by underlying


def _stems(name: str) -> list[str]:
    """What spellings of a ticker share: XOM US Equity and NYSE:XOM, or BRK/B and BRKB."""
    words = words_of(_EXCHANGE.sub("", name))
    return ["".join(words[:count]).lstrip("0") for count in (2, 1) if words]


class Schedules(NamedTuple):
    place_of: Indices  # each row's place in `distinct`
    distinct: list[Dividends]
    ex_dates: Floats  # each row's next, as a day; NaN if it has none, or no date

    def met_by(self, options: Options) -> Flags:
        """The rows whose option lives to see one of its dividends."""
        met = np.zeros(self.place_of.size, np.bool_)
        for place, dividends in enumerate(self.distinct):
            rows = np.flatnonzero(self.place_of == place)
            met[rows] = options.take(rows).replace(dividends=dividends).meets_dividend()
        return met


class CashDividends(NamedTuple):
    table: Table
    dated: bool  # whether the times are day numbers, or else years from now
    payments: Payments
    problems: dict[str, str]  # a bad row spoils the positions on its underlying, and no others
    repeats: Payments  # those that a row gives for a second time

    def schedules(self, payments: Payments, names: list[str], now: Floats) -> Schedules:
        """What is still to come of `payments`, for rows with these underlyings.

        `now` has their valuation dates, and below them the days left until that day's close.
        """

        def coming(name: str, day: float, ahead: float) -> tuple[int, float]:
            pairs, first = payments.get(name, []), np.nan
            if self.dated:
                pairs = [pair for pair in pairs if pair[0] > day]
                first = min((ex_date for ex_date, amount in pairs if amount), default=np.nan)
                pairs = [((ex_date - day + ahead) / DAYS_A_YEAR, paid) for ex_date, paid in pairs]
            dividends = schedule(pair for pair in pairs if pair[0] <= MAX_YEARS)
            return places.setdefault(dividends, len(places)), first

        keys = list(zip(names, *now.tolist(), strict=True))
        places: dict[Dividends, int] = {}
        found = {key: coming(*key) for key in set(keys)}
        place_of, ex_dates = np.array([found[key] for key in keys]).reshape(-1, 2).T
        return Schedules(place_of.astype(np.intp), list(places), ex_dates)

    @property
    def underlyings(self) -> set[str]:
        return {*self.payments, *self.problems}

    def lookalikes(self, held: set[str]) -> dict[str, str]:
        """For underlyings in the book, a name here that may be another spelling of it.

        A name with no position need only begin alike. One that has positions of its own is more
        likely another stock, so there one name must be the other's stem.
        """
        listed = sorted(self.underlyings)
        strays = {stem: name for name in listed if name not in held for stem in _stems(name)}
        by_stem = {stem: name for name in listed for stem in _stems(name)}
        by_whole = {squeezed(name): name for name in listed}
        found = {}
        for name in held:
            alike = [strays.get(stem) for stem in _stems(name)]
            if name not in self.payments:
                alike += [by_stem.get(squeezed(name)), *map(by_whole.get, _stems(name))]
            if other := next(filter(None, alike), None):
                found[name] = other
        return found

    def account(self, underlyings: set[str]) -> str:
        """How many there are, and which have no position: often that is a name spelt two ways."""
        text = f"{sum(map(len, self.payments.values()))} read"
        if self.table.sheet:
            text += f" from the sheet {quoted(self.table.sheet)}"
        strays = sorted(self.underlyings - underlyings - {UNNAMED})
        if strays:
            text += f"; no position is on {', '.join(quoted(n.upper()) for n in strays[:10])}"
        return text


def read_dividends(table: Table, settings: Settings) -> CashDividends:
    columns = find_columns(table.grid.head, table.header, DIVIDEND_SPELLINGS, settings)
    when = "ex-date" if "ex-date" in columns else "years"
    if when not in columns or "amount" not in columns:
        raise InputError("the dividends need the columns amount, and ex-date or years")
    reader = reader_for(table, [columns], replace(settings, units={}))
    times, amounts = (
        reader.read(name, table.cells(columns[name].at), columns[name].unit or unit)
        for name, unit in ((when, "years"), ("amount", None))
    )
    amounts.refuse(amounts.values < 0, lambda amount: f"amount {show(amount)} is negative")
    if when == "years":
        coming = times.values > 0.0
        times.refuse(
            coming & (not columns[when].unit and may_be_days(times.values[coming])),
            lambda x: f"the term {show(x)} is ambiguous; head its column Days or Years",
        )
        times.refuse(times.values > MAX_YEARS, lambda years: f"{show(years)} years is too far off")
    named = "underlying" in columns
    names = table.cells(columns["underlying"].at) if named else [UNNAMED] * len(table)

    dividends = CashDividends(table, when == "ex-date", {}, {}, {})
    seen: set[tuple[str, tuple[float, float]]] = set()
    problems = amounts.problems | times.problems | table.overlong_rows()
    no_time, no_amount = times.blank, amounts.blank
    for row in np.flatnonzero(~(no_time & no_amount)).tolist():
        where = f"dividends, row {table.row_number(row)}"
        if named and not text_of(names[row]):
            raise InputError(f"{where}: the underlying is blank")
        blank = f"{when} is blank" if no_time[row] else "amount is blank" if no_amount[row] else ""
        if problem := problems.get(row, blank):
            dividends.problems.setdefault(underlying_of(word(names[row])), f"{where}: {problem}")
        else:
            payment = float(times.values[row]), float(amounts.values[row])
            name = underlying_of(word(names[row]))
            dividends.payments.setdefault(name, []).append(payment)
            if (name, payment) in seen:
                dividends.repeats.setdefault(name, []).append(payment)
            seen.add((name, payment))
    return dividends
