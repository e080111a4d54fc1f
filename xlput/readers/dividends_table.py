"""The second table: cash dividends, by underlying."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlput.contracts.tickers import Ticker
from xlput.market.dividends import CashDividends, Payment
from xlput.pricing.validation.checks import MAX_YEARS
from xlput.pricing.validation.refusals import InputError, show
from xlput.tables.columns import Column, find_columns
from xlput.tables.conventions import parser_for
from xlput.tables.files.cells import quoted, text_of
from xlput.tables.layouts.general import DIVIDEND_SPELLINGS
from xlput.tables.settings import Settings
from xlput.tables.table import Table
from xlput.tables.values.parser import CellParser, Parsed, may_be_days


class DividendsTable(NamedTuple):
    """Where it names no underlying, its one ticker is `UNNAMED`."""

    table: Table
    is_dated: bool
    rows_read: int
    dividends: dict[Ticker, CashDividends]
    repeats: dict[Ticker, CashDividends]  # those that a row gives for a second time
    problems: dict[Ticker, str]  # a bad row spoils the positions on its underlying, and no others

    @property
    def tickers(self) -> set[Ticker]:
        return {*self.dividends, *self.problems}


def _years(table: Table, column: Column, parser: CellParser) -> Parsed:
    years = parser.read("years", table.cells(column.at), column.unit or "years")
    coming = years.values > 0.0
    if not column.unit and may_be_days(years.values[coming]):
        years.refuse(
            coming, lambda x: f"the term {show(x)} is ambiguous; head its column Days or Years"
        )
    years.refuse(years.values > MAX_YEARS, lambda x: f"{show(x)} years is too far off")
    return years


class _Listed(NamedTuple):
    ticker: Ticker
    payment: Payment


def _in_one_spelling(rows: list[_Listed], problems: dict[Ticker, str]) -> list[_Listed]:
    """A date that is listed under two spellings of a ticker is paid once, if the two agree."""
    amounts: dict[tuple[Ticker, float], dict[str, list[float]]] = {}  # by spelling
    for ticker, (when, amount) in rows:
        amounts.setdefault((ticker, when), {}).setdefault(ticker.name, []).append(amount)
    kept = []
    for (ticker, when), by_spelling in amounts.items():
        first, *others = map(sorted, by_spelling.values())
        if any(other != first for other in others):
            names = " and ".join(map(quoted, by_spelling))
            reason = f"dividends: {names} are one ticker, with different amounts on one date"
            problems.setdefault(ticker, f"{reason}; list them under one name")
        kept += [_Listed(ticker, Payment(when, amount)) for amount in first]
    return kept


def _by_ticker(rows: Iterable[_Listed], is_dated: bool) -> dict[Ticker, CashDividends]:
    payments: dict[Ticker, list[Payment]] = {}
    for ticker, payment in rows:
        payments.setdefault(ticker, []).append(payment)
    return {ticker: CashDividends(tuple(its), is_dated) for ticker, its in payments.items()}


def read_dividends_table(table: Table, settings: Settings) -> DividendsTable:
    columns = find_columns(table.grid.head, table.header, DIVIDEND_SPELLINGS, settings)
    is_dated = "ex-date" in columns
    if not (is_dated or "years" in columns) or "amount" not in columns:
        raise InputError("the dividends need the columns amount, and ex-date or years")
    parser = parser_for(table, [columns], replace(settings, units={}))
    if is_dated:
        times = parser.read("ex-date", table.cells(columns["ex-date"].at), None)
    else:
        times = _years(table, columns["years"], parser)
    amounts = parser.read("amount", table.cells(columns["amount"].at), None)
    amounts.refuse(amounts.values < 0, lambda amount: f"amount {show(amount)} is negative")
    named = columns.get("underlying")
    names = list(map(text_of, table.cells(named.at))) if named else [""] * len(table)

    no_time = "ex-date is blank" if is_dated else "years is blank"
    reasons = dict.fromkeys(np.flatnonzero(amounts.blank).tolist(), "amount is blank")
    reasons |= dict.fromkeys(np.flatnonzero(times.blank).tolist(), no_time)
    reasons |= amounts.problems | times.problems | table.overlong_rows()
    sound = []
    problems: dict[Ticker, str] = {}
    for row in np.flatnonzero(~(times.blank & amounts.blank)).tolist():
        where = f"dividends, row {table.row_number(row)}"
        if named and not names[row]:
            raise InputError(f"{where}: the underlying is blank")
        ticker = Ticker.of(names[row])
        if row in reasons:
            problems.setdefault(ticker, f"{where}: {reasons[row]}")
        else:
            payment = Payment(times.values.item(row), amounts.values.item(row))
            sound.append(_Listed(ticker, payment))
    counts = Counter(_in_one_spelling(sound, problems))
    return DividendsTable(
        table,
        is_dated,
        rows_read=len(sound),
        dividends=_by_ticker(counts, is_dated),
        repeats=_by_ticker((row for row, count in counts.items() if count > 1), is_dated),
        problems=problems,
    )
