"""What a table of positions and a table of quotes both hold: contracts, and their market."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from xlput.contracts.coded import Coded
from xlput.contracts.contracts import Contracts
from xlput.market.clock import Moments
from xlput.market.exchanges import Exchange, on_own_clocks
from xlput.market.market import Market
from xlput.market.rates import ParYields
from xlput.methods.compiled import Floats
from xlput.portfolio.checks import units
from xlput.portfolio.checks.findings import Advice, Finding, Reported
from xlput.portfolio.remarks import Topic
from xlput.portfolio.resolving import Overrides, resolve
from xlput.pricing.options import Style, Styles
from xlput.pricing.validation.checks import MAX_RATE
from xlput.pricing.validation.refusals import InputError
from xlput.readers.inputs import dividends, prices, projections, rates, styles
from xlput.readers.inputs.advice import advice_for
from xlput.readers.inputs.listings import Listings
from xlput.readers.inputs.observations import Observations, market_of
from xlput.readers.inputs.sources import Sources
from xlput.readers.inputs.times import expiries
from xlput.readers.inputs.times.settlement import Settlement
from xlput.readers.inputs.times.valuation_date import NAME, ValuationDate
from xlput.tables.files.cells import quoted
from xlput.tables.values.parser import Parsed
from xlput.tables.values.units import PRICE_UNITS, SPOT_UNITS


class ContractReader:
    """Reads in three steps, between which a caller reads what else it needs.

    The order counts, since a row keeps the first problem that is found in it.
    """

    def __init__(self, sources: Sources, is_chain: bool = False) -> None:
        """First what no row can do without. A chain's own quotes may give its rate."""
        self._sources = sources
        self._spot_unit = SPOT_UNITS[sources.settings.units.get("spot", "decimal")]
        sources.remarks.refuse_each(Topic.INPUT, sources.table.overlong_rows())
        sources.remarks.note_each(Topic.INPUT, sources.table.short_rows())
        if sources.kind:
            self._call = np.full(len(sources.table), sources.kind == "call")
        else:
            self._call = sources.required("kind") == 1.0
        self.marks, self._quotes = prices.read_marks(sources)
        self._spots = prices.read_spots(sources, self.marks)
        self._strikes = sources.required("strike")
        given = rates.read_rates(sources, may_be_implied=is_chain)
        self._implies_rate = given is None
        self._rates = sources.blank().values if given is None else given
        self._tickers = sources.tickers

        listings = Listings(sources, levels=np.fmax(self._strikes, self._spots))
        self._exchanges = listings.exchanges
        self._currencies = listings.currencies
        self._valuation = ValuationDate(sources, self._exchanges, must_say_today=is_chain)
        self._expiries = expiries.read_expiries(sources, self._valuation)
        self.listings = listings.series(lambda: expiries.dates_of(sources, self._expiries))
        self._settlement = Settlement(
            sources, self._valuation, self._expiries, self._exchanges, self.listings
        )

    def contracts(self) -> Contracts:
        """Then what has a default."""
        sources = self._sources
        style = styles.read_styles(sources, self.listings)
        self._require_rate(style)
        self._spots = styles.with_futures_prices(sources, self.listings, style, self._spots)
        self._spots = self._spots / self._spot_unit
        self._yields = dividends.read_yields(sources, style)
        # A table's bare numbers never reach so far, so this yield had its unit stated.
        style[self._yields > MAX_RATE] |= Style.HARD_TO_BORROW
        contracts = Contracts(
            assets=sources.assets,
            tickers=self._tickers,
            currencies=self._currencies,
            call=self._call,
            strike=self._strikes,
            style=style,
            expiry=self._expiries.days,
            expiry_time=self._settlement.times,
            term=self._expiries.terms,
        )
        self._price_factors = self._in_the_spots_unit(contracts)
        for found in self._check_units():
            rows = found.rows & sources.assets.at_risk
            sources.remarks.refuse(found.topic, rows, found.wording(self.advice))
        self._settlement.remark(contracts)
        return contracts

    def market(
        self, contracts: Contracts, volatilities: Floats | None = None
    ) -> tuple[Market, Overrides]:
        """Last the market. Raises `InputError` if the table lacks an input."""
        sources = self._sources
        listed = dividends.matched_table(sources)
        has_dates = (listed is not None and listed.is_dated) or projections.has_dates(sources)
        now = self._settlement.now(is_needed=has_dates or self._needs_date())
        rates.remark_on_curve(sources, self._rates, now.days)
        seen = Observations(
            now,
            self._rates,
            self._spots,
            self._yields,
            sources.blank().values if volatilities is None else volatilities,
            prices.read_fx(sources, self._currencies),
        )
        is_sound = ~sources.remarks.refused
        market, own = market_of(contracts, seen, is_sound, self._exchanges, sources.rates)
        if listed:
            market = market.paying(listed.dividends)
            dividends.remark_on_dividends(sources, listed, contracts, market, own)
        market = projections.with_projections(sources, market, now.days)
        if listed or sources.market.figures or sources.cash:
            resolved = resolve(contracts, market, own)
            dividends.remark_on_payments(sources, market, resolved)
            projections.remark_on_projections(sources, market, resolved)
        self._raise_for_missing()
        return market, own

    def surroundings(self) -> tuple[Floats, Moments, Coded[Exchange]]:
        """In place of the market: each row's spot, its moment on its exchange's clock, and that."""
        now = on_own_clocks(self._exchanges, self._settlement.now(is_needed=True))
        return self._spots, now, self._exchanges

    def _require_rate(self, styles: Styles) -> None:
        """Only European quotes imply one, and not if they are in coins."""
        sources = self._sources
        is_european = (styles & Style.EUROPEAN != 0) & sources.assets.options
        if self._implies_rate and (self._price_unit == "coins" or not is_european.any()):
            sources.lacking("rate")

    @property
    def _price_unit(self) -> str:
        return self._sources.parser.settings.units.get("price", "decimal")

    def _needs_date(self) -> bool:
        """A table of terms does for a download of yields, and takes a stated one for its decay."""
        return isinstance(self._sources.rates, ParYields) or self._valuation.is_plainly_stated()

    def _rates_for(self, years: Floats) -> Floats:
        found = self._rates.copy()
        if curves := self._sources.rates:
            days = np.nan_to_num(self._settlement.now(self._needs_date()).days)
            for day in np.unique(days).tolist():
                if curve := curves.on(day):
                    rows = np.isnan(found) & (days == day)
                    found[rows] = curve.zero_rates(years[rows])
        return found

    def _in_the_spots_unit(self, contracts: Contracts) -> Floats:
        """What each row's prices are to be multiplied by."""
        unit = self._price_unit
        factors = np.full(len(contracts), 1.0 / PRICE_UNITS[unit])
        if unit == "coins":  # of which one is worth today's value of the future
            years = self._settlement.years_left(contracts)
            is_future = contracts.style & Style.FUTURE != 0
            with np.errstate(all="ignore"):
                interest = np.where(is_future, self._rates_for(years) * years, 0.0)
                factors = self._spots * np.exp(-interest)
        return np.where(contracts.assets.options, factors, 1.0 / self._spot_unit)

    def reported(self) -> Reported:
        bids, asks = self._quotes or (None, None)
        return prices.read_reported(self._sources, self.in_money(asks) - self.in_money(bids))

    def in_money(self, prices: Parsed | None) -> Floats:
        """Prices in the table's unit, once its contracts have been read."""
        with np.errstate(all="ignore"):
            return (prices or self._sources.blank()).values * self._price_factors

    def _check_units(self) -> Iterator[Finding]:
        sources = self._sources
        options = sources.assets.options
        marks = self.in_money(self.marks)
        underlyings = self._tickers.places
        is_named = sources.assets.linear & self._tickers.where(bool)
        if is_named.any():
            share_prices = np.where(is_named, marks, np.nan)
            yield from units.check_spots(self._spots, share_prices, underlyings)
        if self._quotes and "volatility" not in sources.columns:
            yield from units.check_spreads(*(each.values for each in self._quotes))
        column = sources.columns.get("strike")
        if sources.settings.units.get("strike", column and column.unit) != "decimal":
            strikes = np.where(options & ~sources.remarks.refused, self._strikes, np.nan)
            yield from units.check_strikes(self._call, self._spots, strikes, marks, underlyings)

    @cached_property
    def advice(self) -> Advice:
        return advice_for(self._sources)

    def _has_date(self) -> bool:
        sources = self._sources
        if NAME in sources.columns or (self._valuation.is_read and not sources.is_dated_today):
            return True
        return bool(sources.stated.by_user(NAME) or sources.stated.by_file(NAME))

    def _raise_for_missing(self) -> None:
        """All that is missing at once, so that one more run is enough."""
        sources = self._sources
        if not sources.missing:
            return
        text = "the table has " + ". It has ".join(sources.missing)
        if sources.layout.is_known and not self._has_date():
            text += f". Unless it is today's, give {sources.settings.label(NAME)} too"
        headers = ", ".join(quoted(title) for title in sources.table.header.titles if title)
        raise InputError(text + sources.settings.remedy(f" (the headers are {headers})", ""))
