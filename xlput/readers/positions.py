"""A table of positions as a portfolio and its market."""

import math
from typing import NamedTuple

from xlput.market.market import Market
from xlput.methods.compiled import Floats
from xlput.portfolio.marks import no_implied
from xlput.portfolio.portfolio import Portfolio
from xlput.portfolio.remarks import Topic
from xlput.portfolio.resolving import PaperMethod
from xlput.pricing.validation.refusals import InputError
from xlput.readers.account import Account
from xlput.readers.inputs.contracts import ContractReader
from xlput.readers.inputs.sizes import read_sizes
from xlput.readers.inputs.sources import Sources, Tables, sources_for
from xlput.tables.columns import find_column_sets
from xlput.tables.header import heads_a_log
from xlput.tables.settings import Settings
from xlput.tables.values.parser import Parsed

IS_A_LOG = (
    "this is a log of trades, not of positions, and has no current prices; "
    "download the account's positions instead"
)


class Side(NamedTuple):
    """One entry for each row below the header. Calls and puts side by side make two of these."""

    kind: str | None  # "call" or "put" if so
    portfolio: Portfolio
    market: Market


class Positions(NamedTuple):
    tables: Tables
    decimal: str | None  # the table's mark, if it shows one
    sides: list[Side]
    paper: PaperMethod | None
    account: Account
    settings: Settings


def _paper_method(settings: Settings) -> PaperMethod | None:
    if (settings.h or settings.tol) and not settings.paper:
        remedy = settings.remedy("give --method paper", "set Method to paper, or clear them")
        raise InputError(f"h and tol belong to the paper's method; {remedy}")
    if not (0.0 <= settings.h < math.inf and 0.0 <= settings.tol < math.inf):
        raise InputError("h and tol must be above 0, or be left out to have them chosen")
    return PaperMethod(settings.h, settings.tol) if settings.paper else None


def _volatilities(sources: Sources, marks: Parsed | None) -> Floats:
    """NaN where one is to be implied from the mark."""
    given = sources.get("volatility")
    if given and marks:
        are_blank = "volatility and market price are blank"
    elif given:
        are_blank = "volatility is blank"
    elif marks:
        are_blank = "market price is blank"
    else:
        return sources.lacking("volatility", "volatility, market price, or bid and ask")
    given = given or sources.blank()
    marks = marks or sources.blank()
    if sources.settings.on_sheet and sources.from_market("volatility"):
        # The Market sheet's stands in for a quote that is lacking, and never replaces one.
        has_own = ~(sources.from_table("volatility") or sources.blank()).blank
        given.values[~marks.blank & ~has_own] = math.nan
    sources.refuse_unread(given)
    is_implied = given.blank
    unread = {row: why for row, why in marks.problems.items() if sources.assets.options[row]}
    remarks = sources.remarks
    remarks.refuse_each(Topic.MARK, {row: why for row, why in unread.items() if is_implied[row]})
    remarks.note_each(Topic.MARK, {row: no_implied(why) for row, why in unread.items()})
    sources.refuse("volatility", is_implied & marks.blank, are_blank)
    return given.values


def _refuse_a_log(sources: Sources) -> None:
    """A log's prices are those of its trades. With a volatility, its trades can still be valued."""
    if sources.layout.is_known or "volatility" in {*sources.columns, *sources.settings.given}:
        return
    if heads_a_log(sources.table.header.titles) and not sources.from_market("volatility"):
        raise InputError(IS_A_LOG)


def _side(sources: Sources) -> Side:
    _refuse_a_log(sources)
    reader = ContractReader(sources)
    volatilities = _volatilities(sources, reader.marks)
    contracts = reader.contracts()
    sizes = read_sizes(sources, contracts, reader.listings)
    market, overrides = reader.market(contracts, volatilities)
    portfolio = Portfolio(
        contracts,
        sizes,
        marks=reader.in_money(reader.marks),
        overrides=overrides,
        remarks=sources.remarks,
        reported=reader.reported(),
        advice=reader.advice,
        is_held="quantity" in sources.columns,
        lists_closed=sources.layout.is_statement,
    )
    return Side(sources.kind, portfolio, market)


def read_positions(tables: Tables, settings: Settings) -> Positions:
    """Raises `InputError` only for what keeps every row from being priced."""
    paper = _paper_method(settings)
    table = tables.main
    column_sets = find_column_sets(table.grid.head, table.header, settings)
    all_sources = sources_for(tables, column_sets, settings)
    sides = [_side(sources) for sources in all_sources]
    return Positions(
        tables, all_sources[0].parser.decimal, sides, paper, Account(all_sources), settings
    )
