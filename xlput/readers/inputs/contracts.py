"""What a table of positions and a table of quotes both hold: contracts, and their market."""

import numpy as np

from xlput.contracts.contracts import Contracts
from xlput.market.clock import Moments
from xlput.market.exchanges import ELSEWHERE, NEW_YORK
from xlput.market.market import Market
from xlput.methods.compiled import Floats
from xlput.portfolio.remarks import Topic
from xlput.portfolio.resolving import Overrides, years_to_expiry
from xlput.pricing.validation.doubts import may_be_thousandths
from xlput.pricing.validation.refusals import InputError, show
from xlput.readers.inputs import dividends, expiries, prices, styles
from xlput.readers.inputs.observations import Observations, market_of
from xlput.readers.inputs.sources import Sources
from xlput.readers.inputs.valuation_date import NAME, ValuationDate, exchange_of
from xlput.tables.files.cells import quoted


class ContractReader:
    """Reads in three steps, between which a caller reads what else it needs.

    The order counts, since a row keeps the first problem that is found in it.
    """

    def __init__(self, sources: Sources) -> None:
        """First what no row can do without."""
        self._sources = sources
        self._valuation = ValuationDate(sources)
        self._exchange = exchange_of(sources)
        # Where the exchange is not known, options are taken to keep New York's hours.
        self._close = NEW_YORK.closes if self._exchange is ELSEWHERE else self._exchange.closes
        sources.remarks.refuse_each(Topic.INPUT, sources.table.overlong_rows())
        sources.remarks.note_each(Topic.INPUT, sources.table.short_rows())
        if sources.kind:
            self._call = np.full(len(sources.table), sources.kind == "call")
        else:
            self._call = sources.required("kind") == 1.0
        self.marks = prices.read_marks(sources)
        self._spots = prices.read_spots(sources, self.marks)
        self._strikes = sources.required("strike")
        self._rates = sources.required("rate")
        self._tickers = sources.tickers
        self._expiries = expiries.read_expiries(sources, self._valuation)

    def contracts(self) -> Contracts:
        """Then what has a default."""
        sources = self._sources
        style = styles.read_styles(sources)
        self._spots = styles.with_futures_prices(sources, style, self._spots)
        self._yields = dividends.read_yields(sources, style)
        self._refuse_thousandths()
        contracts = Contracts(
            assets=sources.assets,
            tickers=self._tickers,
            call=self._call,
            strike=self._strikes,
            style=style,
            expiry=self._expiries.days,
            expiry_time=self._expiries.times,
            term=self._expiries.terms,
            currencies=sources.holdings.currencies,
        )
        is_over = years_to_expiry(contracts, self._now(), self._expiry_time()) == 0.0
        is_timed = ~np.isnan(contracts.expiry + self._as_read().times)
        expiries.note_expiry_day(sources, is_over & sources.assets.options, is_timed)
        return contracts

    def market(
        self, contracts: Contracts, volatilities: Floats | None = None
    ) -> tuple[Market, Overrides]:
        """Last the market. Raises `InputError` if the table lacks an input."""
        sources = self._sources
        listed = dividends.matched_table(sources)
        seen = Observations(
            self._now(is_needed=listed is not None and listed.is_dated),
            self._rates,
            self._spots,
            self._yields,
            sources.blank().values if volatilities is None else volatilities,
        )
        is_sound = ~sources.remarks.refused
        market, own = market_of(contracts, seen, is_sound, self._exchange, self._expiry_time())
        if listed:
            market = market.paying(listed.dividends)
            dividends.remark_on_dividends(sources, listed, contracts, market, own)
        self._raise_for_missing()
        return market, own

    def _expiry_time(self) -> float:
        told = self._sources.settings.expiry_time
        return self._close if told is None else told

    def _as_read(self, is_needed: bool = False) -> Moments:
        if is_needed or self._valuation.is_read:
            return self._valuation.moments
        return Moments(self._sources.blank().values, self._sources.blank().values)

    def _now(self, is_needed: bool = False) -> Moments:
        """A time that is given for expiries is counted from the close, where a date has none."""
        now = self._as_read(is_needed)
        if self._sources.settings.expiry_time is None:
            return now
        return now._replace(times=np.nan_to_num(now.times, nan=self._close))

    def _refuse_thousandths(self) -> None:
        sources = self._sources
        column = sources.columns.get("strike")
        if "strike" in sources.settings.units or (column and column.unit):
            return
        remedy = sources.settings.remedy(
            "give --unit strike=thousandths if so, or --unit strike=decimal if not",
            "divide it by 1,000 if so, or end its header with (decimal) if not",
        )
        sources.remarks.refuse(
            Topic.UNITS,
            may_be_thousandths(self._spots, self._strikes),
            lambda row: f"strike {show(self._strikes[row])} may be in thousandths; {remedy}",
        )

    def _has_date(self) -> bool:
        sources = self._sources
        if NAME in sources.columns or (self._valuation.is_read and not self._valuation.is_assumed):
            return True
        return bool(sources.stated.by_user(NAME) or sources.stated.by_file(NAME))

    def _raise_for_missing(self) -> None:
        """All that is missing at once, so that one more run is enough."""
        sources = self._sources
        if not sources.missing:
            return
        text = "the table has " + ". It has ".join(sources.missing)
        if sources.layout.is_known and not self._has_date():
            text += ". Unless it is today's, give --valuation-date too"
        headers = ", ".join(quoted(title) for title in sources.table.header.titles if title)
        raise InputError(text + sources.settings.remedy(f" (the headers are {headers})", ""))
