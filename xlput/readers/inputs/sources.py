"""Where each input comes from: a column, a symbol, the market, the user, or a line of the file."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from xlput.contracts.tickers import UNNAMED, Ticker, Tickers
from xlput.market.rates import Curves
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.remarks import Remarks, Topic
from xlput.pricing.validation import doubts
from xlput.pricing.validation.refusals import InputError, show
from xlput.readers.dividends_table import DividendsTable
from xlput.readers.inputs.holdings import Holdings
from xlput.readers.inputs.named_terms import TERMS, read_named
from xlput.readers.inputs.stated import Single, Stated
from xlput.readers.inputs.unused import UnusedColumns, nonzero
from xlput.readers.market_table import Figure, MarketTable
from xlput.tables.columns import Column, ColumnSet, cash_column
from xlput.tables.conventions import parser_for
from xlput.tables.files.cells import Cell, quoted, text_of
from xlput.tables.rows import where
from xlput.tables.settings import Settings
from xlput.tables.table import Table
from xlput.tables.values.fractions import fractions_of, in_points, not_as_thousands
from xlput.tables.values.parser import FRACTIONS, CellParser, Parsed
from xlput.tables.values.units import STRIKE_UNITS
from xlput.tables.values.words import asset_by_symbol

_OF_OPTIONS = ("kind", "strike", "expiry", "years", "rate", "yield", "volatility", "style")
_CAN_BE_GIVEN = ("kind", "spot", "rate", "volatility", "expiry")
# A column of these with nothing in it counts as no column.
_OPTIONAL = ("quantity", "multiplier", "side", "valuation-date", "last-trade", "value")
_MARKS = ("price", "bid", "ask", "last")
_PRICES = (*_MARKS, "spot", "spot-bid", "spot-ask", "strike")
_USUAL_UNITS = {"years": "years"}
_NO_FIGURE = Figure(np.nan)


class Tables(NamedTuple):
    """A table of positions or quotes, and those that come with it."""

    main: Table
    dividends: DividendsTable | None = None
    market: MarketTable = MarketTable()
    rates: Curves | None = None


class Sources:
    """Reads the inputs of one contract a row, and records their origins and what is wrong."""

    def __init__(self, tables: Tables, column_set: ColumnSet, parser: CellParser) -> None:
        self.table = table = tables.main
        self.dividends = tables.dividends
        self.market = tables.market
        self.rates = tables.rates
        self.kind = column_set.kind
        self.columns = column_set.columns
        self.parser = parser
        self.settings = parser.settings
        self.layout = table.header.layout
        self.holdings = Holdings(table, self.columns, has_market=self.settings.takes_market)
        self.assets = self.holdings.assets
        self.stated = Stated(table, parser, self.holdings.tickers)
        self.cash = cash_column(table.grid.head, table.header, self.settings)
        self.origins: dict[str, str] = {}
        self.from_single: dict[str, Flags] = {}  # the rows that only a value for all can serve
        self.is_dated_today = False  # as nothing gives the date
        self.missing: list[str] = []  # what all rows lack, each with its remedy
        self.remarks = Remarks(len(table))

    @property
    def is_listed(self) -> bool:
        """Whether the table is plainly of contracts that trade on an exchange."""
        return self.layout.is_known or "symbol" in self.columns

    @property
    def market_label(self) -> str:
        return self.settings.label("market")

    def rows(self, name: str) -> Flags:
        """Those that an input applies to."""
        if name == "spot":
            return self.assets.at_risk & ~self.holdings.adjusted
        if name == "value":
            return self.assets.at_risk | self.assets.riskless
        return self.assets.options if name in _OF_OPTIONS else self.assets.at_risk

    def cells(self, name: str) -> list[Cell]:
        """An input's column, with the rows that it does not apply to blanked."""
        cells = self.table.cells(self.columns[name].at)
        for row in np.flatnonzero(~self.rows(name)).tolist():
            cells[row] = ""
        return cells

    def nonzero(self, column: Column) -> Flags:
        return nonzero(self.table, column) & self.assets.at_risk

    def blank(self) -> Parsed:
        return Parsed(np.full(len(self.table), np.nan), {})

    def unused_columns(self) -> UnusedColumns:
        used = [column for column in (*self.columns.values(), self.cash) if column]
        return UnusedColumns(self.table, used, self.settings)

    def get(self, name: str) -> Parsed | None:
        """An input for every row, or None if nothing gives it. Each source fills what is blank."""
        parsed = self.filled(name, self.from_table(name), self.from_market(name), self.market_label)
        single = self.stated.by_user(name)
        if not single and not parsed:
            single = self.stated.by_file(name)
        self.from_single[name] = (parsed or self.blank()).blank
        parsed = self.filled_with(name, parsed, single)
        if parsed is None and name not in self.columns:
            self.unused_columns().check_none_is(name, self.assets.at_risk)
        if parsed and name in FRACTIONS:
            doubt = doubts.of_percentage(FRACTIONS[name], parsed.values)
            self.remarks.note(Topic.UNITS, doubt.rows & parsed.is_bare, doubt.explain)
        return parsed

    def filled(
        self, name: str, parsed: Parsed | None, source: Parsed | None, origin: str
    ) -> Parsed | None:
        """With its blanks taken from another source."""
        if source is None:
            return parsed
        merged = parsed or self.blank()
        taken = merged.blank & self.rows(name) & ~np.isnan(source.values)
        if name == "multiplier":
            taken &= ~self.assets.in_shares
        merged.values[taken] = source.values[taken]
        if parsed is None:
            self.origins[name] = origin
        elif taken.any():
            self.origins[name] += f"; where that is blank, {origin}"
        elif not (merged.blank & self.rows(name)).any():
            self.origins[name] += f"; no cell is blank, so not {origin}"
        return merged._replace(is_bare=np.where(taken, source.is_bare, merged.is_bare))

    def filled_with(self, name: str, parsed: Parsed | None, single: Single | None) -> Parsed | None:
        if single is None:
            return parsed
        return self.filled(name, parsed, self._for_all(single.figure), single.origin)

    def _for_all(self, figure: Figure) -> Parsed:
        return Parsed(np.full(len(self.table), figure.value), {}, figure.is_bare)

    def refuse(self, name: str, rows: Flags, reason: str) -> None:
        self.remarks.refuse(Topic.INPUT, rows & self.rows(name), reason)

    def refuse_unread(self, parsed: Parsed) -> None:
        self.remarks.refuse_each(Topic.INPUT, parsed.problems)

    def checked(self, name: str, parsed: Parsed) -> Floats:
        self.refuse_unread(parsed)
        self.refuse(name, parsed.blank, f"{name} is blank")
        return parsed.values

    def lacking(
        self, name: str, what: str = "", other: str = "", last: str = "", can_be_given: bool = True
    ) -> Floats:
        """Record that no row has an input that some need.

        `other` is one more way to give it, and `last` a way that comes after all the others.
        """
        is_empty = not (self.assets.at_risk | self.assets.riskless).any()
        if self.rows(name).any() or is_empty:
            option = f"give --{name}, or " if can_be_given and name in _CAN_BE_GIVEN else ""
            argument = f"give {self.settings.label(name)}, or " if name == "rate" else other
            remedy = self.settings.remedy(
                f"{option}{other}name its column with --column {name}=HEADER",
                f"head a column {name.capitalize()}",
                f"{argument}head a column {name.capitalize()}",
            )
            self.missing.append(f"no {what or name}; {remedy}{last}")
        return self.blank().values

    def required(self, name: str) -> Floats:
        parsed = self.get(name)
        return self.checked(name, parsed) if parsed else self.lacking(name)

    def optional(self, name: str, usual: float) -> Floats:
        """An input that the table may lack. Where it has it, a blank is more likely a slip."""
        if parsed := self.get(name):
            return self.checked(name, parsed)
        self.origins[name] = f"none, so {show(usual)}"
        return np.full(len(self.table), usual)

    @cached_property
    def expiry(self) -> Parsed | None:
        """This and `term` are kept, since the valuation date may be worked out from them."""
        return self.get("expiry")

    @cached_property
    def term(self) -> Parsed | None:
        return self.get("years")

    @property
    def names_underlyings(self) -> bool:
        return self.settings.columns.get("underlying") != "" and self.holdings.tickers is not None

    @cached_property
    def tickers(self) -> Tickers:
        if not self.names_underlyings:
            return Tickers.filled(UNNAMED, len(self.table))
        if "underlying" in self.columns:
            self.origins["underlying"] = str(self.columns["underlying"])
        else:
            self.origins["underlying"] = f"the symbols in {self.columns['symbol']}"
        assert self.holdings.tickers
        return self.holdings.tickers

    @cached_property
    def _held(self) -> set[Ticker]:
        return set(self.tickers.distinct)

    def in_market(self, name: str, ticker: Ticker) -> Ticker | None:
        """The name under which the market gives an input for an underlying, if it does."""
        listed = self.market.figures.get(name, {})
        if listed and not any(self.tickers.distinct):
            if len(listed) > 1:
                lists = "lists several underlyings, and the table names none"
                raise InputError(f"{self.market_label} {lists}")
            return next(iter(listed))
        row_name = ticker.listed_as(self.market.tickers, self._held)
        return row_name if row_name in listed else None

    def _figure(self, name: str, ticker: Ticker) -> Figure:
        listed = self.in_market(name, ticker)
        return _NO_FIGURE if listed is None else self.market.figures[name][listed]

    def market_figure(self, name: str, ticker: Ticker) -> float:
        return self._figure(name, ticker).value

    def from_market(self, name: str) -> Parsed | None:
        if not self.market.figures.get(name):
            return None
        figure = partial(self._figure, name)
        values = self.tickers.look_up(lambda ticker: figure(ticker).value)
        return Parsed(values, {}, self.tickers.where(lambda ticker: figure(ticker).is_bare))

    def _in_points(self, name: str, cells: list[Cell]) -> list[Cell]:
        """With the fractions of a price as numbers, where its future is quoted in those."""
        if name not in _PRICES:
            return cells
        if tickers := self.holdings.tickers:
            quoted_in = tickers.mapped(fractions_of)
            for row in np.flatnonzero(quoted_in.where(bool)).tolist():
                fractions = quoted_in[row]
                assert fractions
                is_premium = name in _MARKS and self.assets.options[row]
                parts = fractions.of_option if is_premium else fractions.of_underlying
                cells[row] = in_points(cells[row], parts)
        for row in np.flatnonzero(self._may_be_on_futures).tolist():
            cells[row] = not_as_thousands(cells[row])
        return cells

    @cached_property
    def _may_be_on_futures(self) -> Flags:
        def says_so(cell: Cell) -> bool:
            return "future" in text_of(cell).lower()

        rows = self.holdings.on_futures | says_so(self.settings.given.get("style"))
        return rows | where(self.cells("style"), says_so) if "style" in self.columns else rows

    def _from_column(self, name: str) -> Parsed | None:
        if name not in self.columns:
            return None
        column = self.columns[name]
        parsed = self.parser.read(name, self._in_points(name, self.cells(name)), column.unit)
        if name in _OPTIONAL and parsed.blank.all():
            return None
        units = self.settings.units
        unit = units.get("price" if name in _MARKS else name, column.unit or _USUAL_UNITS.get(name))
        self.origins[name] = f"{column}, in {unit}" if unit else str(column)
        return parsed

    @property
    def _own_unit_of_strikes(self) -> str:
        """Of those in symbols. A symbol's thousandths are always read as such."""
        unit = self.settings.units.get("strike", "decimal")
        return "decimal" if unit == "thousandths" else unit

    def _refuse_garbled_symbols(self, name: str, parsed: Parsed) -> None:
        cells = self.cells("symbol")
        for row in np.flatnonzero(parsed.blank & self.rows(name)).tolist():
            is_ticker = name in self.columns and asset_by_symbol(cells[row])
            if text_of(cells[row]) and not (self.holdings.symbols[row] or is_ticker):
                symbol = quoted(cells[row])
                parsed.problems[row] = f"symbol {symbol} is not one such as XYZ260918P00100000"

    def from_table(self, name: str) -> Parsed | None:
        """From its column, and from the symbols."""
        in_column = self._from_column(name)
        if name not in TERMS or not self.holdings.symbols:
            return in_column
        named = read_named(name, self.holdings, in_column, self.settings, self.remarks)
        if name == "strike" and not in_column:
            named = named / STRIKE_UNITS[self._own_unit_of_strikes]
        if in_column and not (in_column.blank & ~np.isnan(named)).any():
            if name == "kind":
                self._refuse_garbled_symbols(name, in_column)
            return in_column
        if name in ("multiplier", "expiry") and np.isnan(named).all():
            return None
        origin = f"the symbols in {self.columns['symbol']}"
        parsed = self.filled(name, in_column, Parsed(named, {}), origin)
        if parsed and (name == "kind" or not in_column) and name != "multiplier":
            self._refuse_garbled_symbols(name, parsed)
        return parsed


def sources_for(tables: Tables, column_sets: list[ColumnSet], settings: Settings) -> list[Sources]:
    """One for each side of the table. They share its conventions."""
    parser = parser_for(tables.main, [each.columns for each in column_sets], settings)
    return [Sources(tables, column_set, parser) for column_set in column_sets]
