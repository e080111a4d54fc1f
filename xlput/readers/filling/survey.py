"""A table's underlyings, and what it tells of each. It may lack what pricing needs."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from xlput.contracts.tickers import Ticker
from xlput.market.clock import Moment
from xlput.market.exchanges import Exchange
from xlput.methods.compiled import Floats
from xlput.portfolio.risk import SAME_SPOT
from xlput.pricing.options import Style
from xlput.pricing.validation.refusals import InputError
from xlput.readers.inputs.contracts import ContractReader
from xlput.readers.inputs.sources import Sources, Tables, sources_for
from xlput.readers.market_table import read_market_cells
from xlput.tables.columns import Column, find_column_sets, find_columns
from xlput.tables.conventions import parser_for
from xlput.tables.layouts.general import MARKET_SPELLINGS
from xlput.tables.settings import Settings

_MAY_TELL = ("ex-date", "dividend", "dividends a year", "earnings", "beta")


class Held(NamedTuple):
    ticker: Ticker
    now: Moment  # on its exchange's clock
    exchange: Exchange
    currency: str
    level: float  # its highest strike, which tells an index from a stock of the same name
    is_future: bool
    is_adjusted: bool
    lacks_spot: bool  # in any row
    told: dict[str, float]  # by the market's names for them


def _own_columns(sources: Sources) -> dict[str, Floats]:
    """Cells that cannot be read are NaN. A broker's Dividend may be that of a year."""
    table = sources.table
    columns: dict[str, Column] = {}
    for name in _MAY_TELL:
        spellings = {name: MARKET_SPELLINGS[name][: 1 if name == "dividend" else None]}
        with suppress(InputError):
            columns |= find_columns(table.grid.head, table.header, spellings, sources.settings)
    taken = {column.at for column in sources.columns.values()}  # OptionMetrics' exdate is an expiry
    columns = {name: column for name, column in columns.items() if column.at not in taken}
    if sources.cash:
        columns["dividend"] = sources.cash
    parser = parser_for(table, [sources.columns | columns], sources.settings)
    return {
        name: read_market_cells(parser, name, table.cells(column.at), None).values
        for name, column in columns.items()
    }


def _agreed(figures: Floats, tolerance: float) -> float:
    known = figures[~np.isnan(figures)]
    if not known.size or np.ptp(known) > tolerance * abs(known[0]):
        return math.nan
    return float(known[0])


def read_survey(tables: Tables, settings: Settings) -> list[Held]:
    """In the order of their names."""
    table = tables.main
    column_sets = find_column_sets(table.grid.head, table.header, settings)
    sources = sources_for(tables, column_sets, settings)[0]
    reader = ContractReader(sources)
    contracts = reader.contracts()
    spots, now, exchanges = reader.surroundings()
    figures = {"spot": np.where(spots > 0.0, spots, np.nan), **_own_columns(sources)}
    found = []
    for ticker in contracts.tickers.named(contracts.assets.at_risk):
        rows = contracts.tickers.where(ticker.__eq__) & contracts.assets.at_risk
        row = np.flatnonzero(rows)[np.nan_to_num(now.days[rows]).argmax()]
        told = {
            name: _agreed(column[rows], SAME_SPOT if name == "spot" else 0.0)
            for name, column in figures.items()
        }
        found.append(
            Held(
                ticker,
                Moment(now.days.item(row), now.times.item(row)),
                exchanges[row],
                contracts.currencies[row],
                level=float(np.fmax.reduce(contracts.strike[rows], initial=0.0)),
                is_future=ticker.is_future or bool((contracts.style[rows] & Style.FUTURE).any()),
                is_adjusted=bool(sources.holdings.adjusted[row]),
                lacks_spot=bool(np.isnan(figures["spot"][rows]).any()),
                told={name: figure for name, figure in told.items() if not math.isnan(figure)},
            )
        )
    if not found:
        raise InputError("the table names no underlying; head their column Underlying")
    return found
