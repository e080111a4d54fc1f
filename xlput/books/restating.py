"""A file's positions in plain terms and units, for a sheet that will hold them without the file.

The checks that need the file's own values and deltas are made here, as the sheet cannot make them.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xlput.books.opening import from_arguments, read_files
from xlput.books.priced_table import PricedTable, copied_rows
from xlput.contracts.contracts import Asset, Contracts
from xlput.contracts.tickers import Ticker
from xlput.market.clock import NEW_YORK_TIME, Moment, Moments, time_in, within_their_days
from xlput.market.exchanges import NEW_YORK, code_of
from xlput.methods.compiled import Flags
from xlput.portfolio.portfolio import Portfolio
from xlput.portfolio.remarks import Remark, Remarks, Texts, Topic
from xlput.portfolio.valuing import IMPLIED_VOL, Valued, value
from xlput.pricing.options import Style
from xlput.pricing.validation.refusals import InputError
from xlput.pricing.validation.words import style_name
from xlput.readers.files import Files, naming, open_tables
from xlput.readers.filling.survey import Held, read_survey
from xlput.readers.market_table import Figure, MarketTable
from xlput.readers.positions import IS_A_LOG, read_positions
from xlput.tables.files.cells import Cells
from xlput.tables.header import heads_a_log
from xlput.tables.settings import Front, Settings
from xlput.tables.values.dates import SERIAL_ZERO, SERIALS

_KINDS = {Asset.SHARES: "shares", Asset.FUTURE: "future", Asset.CFD: "cfd"}
# Where the file lacks a spot, one near the strikes stands in. With it goes a volatility, so that no
# mark is judged by that spot. No file has either figure, so both can be told from its own.
_NEARLY_ONE = 1.0 + math.pi * 1e-8
_STAND_IN_VOLATILITY = 0.5 * _NEARLY_ONE


class Position(NamedTuple):
    """A figure is NaN, and a word empty, where the market or the contract's listing gives it."""

    ticker: Ticker
    kind: str
    quantity: float
    strike: float = math.nan
    expiry: Moment = Moment()  # on New York's clock; without a time, it is as listed
    mark: float = math.nan
    volatility: float = math.nan
    spot: float = math.nan
    multiplier: float = math.nan
    style: str = ""
    rate: float = math.nan
    dividend_yield: float = math.nan
    currency: str = ""
    note: str = ""
    problem: str = ""  # why it cannot be trusted as it stands


class Restated(NamedTuple):
    positions: list[Position]
    underlyings: list[Held]
    now: Moment
    skipped: list[str]  # what each row holds that carries no risk
    cautions: list[str]


def _stand_in(held: Held) -> float:
    return held.told.get("spot", held.level or 1.0) * _NEARLY_ONE


def _stand_ins(underlyings: list[Held]) -> MarketTable:
    lacking = [each for each in underlyings if each.lacks_spot]
    return MarketTable(
        {
            "spot": {each.ticker: Figure(_stand_in(each)) for each in lacking},
            "volatility": {each.ticker: Figure(_STAND_IN_VOLATILITY) for each in lacking},
        }
    )


def _refused_for(valued: Valued, topic: Topic) -> Flags:
    rows = np.zeros(len(valued.portfolio), np.bool_)
    for problem in valued.remarks.problems:
        rows[problem.rows] = problem.topic is topic
    return rows


def _problems(priced: PricedTable) -> Texts:
    """Those that the sheet would not find again. It will judge an expiry, and a mark by itself."""
    (valued,) = priced.valued
    (side,) = priced.positions.sides
    portfolio = side.portfolio
    reported = portfolio.reported._replace(deltas=np.full(len(portfolio), np.nan))
    alone = value(replace(portfolio, reported=reported), side.market)
    is_found_again = _refused_for(alone, Topic.MARK) & ~np.isnan(portfolio.marks)
    is_found_again |= _refused_for(alone, Topic.EXPIRY) & ~np.isnan(portfolio.contracts.expiry)
    problems = np.where(is_found_again, "", valued.remarks.problems_by_row())
    is_undated = valued.priced_options & np.isnan(portfolio.contracts.expiry)
    problems[is_undated] = "it has a term, and the sheet takes a date of expiry"
    return problems


def _notes(portfolio: Portfolio) -> Texts:
    """Those of the reading, but for what the sheet or the import says too."""
    remarks = Remarks(len(portfolio))
    is_doubt = portfolio.contracts.style == Style.AMERICAN
    for topic, rows, texts in portfolio.remarks.notes:
        if topic not in (Topic.EXPIRY, Topic.VALUATION_DATE):
            kept = is_doubt[rows] | (topic is not Topic.STYLE)
            remarks.notes.append(Remark(topic, rows[kept], texts[kept]))
    return remarks.notes_by_row()


def _unless(figure: float, *usual: float) -> float:
    return math.nan if any(math.isclose(figure, each) for each in usual) else float(figure)


def _as_listed(valued: Valued) -> Contracts:
    """What the sheet makes of each option's underlying and date, with no root, time or style."""
    contracts = valued.portfolio.contracts
    codes = valued.resolved.exchanges.mapped(lambda each: code_of(each) or code_of(NEW_YORK))
    strikes = np.nan_to_num(contracts.strike, nan=1.0).tolist()
    days = np.nan_to_num(contracts.expiry - SERIAL_ZERO, nan=SERIALS[0]).tolist()
    table: Cells = [["underlying", "exchange", "kind", "strike", "spot", "expiry", "vol"]]
    for row, (strike, day) in enumerate(zip(strikes, days, strict=True)):
        table.append([contracts.tickers[row].name, codes[row], "put", strike, strike, day, 0.0])
    files, settings = from_arguments(table, min(days), 0.0, None, None, Front.PYTHON)
    return read_files(files, settings).sides[0].portfolio.contracts


def _multiplier(valued: Valued, row: int) -> float:
    """NaN for one that is only assumed, or is that of shares."""
    sizes = valued.portfolio.sizes
    if valued.portfolio.contracts.assets.in_shares[row]:
        return _unless(sizes.multiplier[row], 1.0)
    if not math.isnan(sizes.multiplier[row]) or not sizes.quantity[row]:
        return sizes.multiplier.item(row)
    return _unless(round(valued.units[row] / sizes.quantity[row], 6), sizes.assumed[row])


class _Restater:
    def __init__(self, priced: PricedTable, underlyings: list[Held], rate: float) -> None:
        (self._valued,) = priced.valued
        self._portfolio = self._valued.portfolio
        self._contracts = contracts = self._portfolio.contracts
        self._options = self._valued.resolved.options
        self._underlyings = {each.ticker: each for each in underlyings}
        self._rate = rate
        self._listed = _as_listed(self._valued)
        self._notes = _notes(priced.positions.sides[0].portfolio)
        self._problems = _problems(priced)
        self._is_abroad = not {*contracts.currencies.among(self._valued.open)} <= {"", "USD"}
        self._has_marks = not np.isnan(self._portfolio.marks[contracts.assets.options]).all()
        self._has_yields = priced.positions.account.has_column("yield")

    def position(self, row: int) -> Position:
        contracts = self._contracts
        held = self._underlyings.get(contracts.tickers[row])
        on_the_market = (held.told.get("spot", math.nan), _stand_in(held)) if held else ()
        position = Position(
            contracts.tickers[row],
            _KINDS.get(contracts.assets[row], ""),
            self._portfolio.sizes.quantity.item(row),
            spot=_unless(self._options.S[row], *on_the_market),
            multiplier=_multiplier(self._valued, row),
            currency=contracts.currencies[row] if self._is_abroad else "",
            note=self._notes[row],
            problem=self._problems[row],
        )
        return self._as_option(position, row) if contracts.assets.options[row] else position

    def _expiry(self, row: int) -> Moment:
        expiry = Moment(self._contracts.expiry.item(row), self._contracts.expiry_time.item(row))
        if expiry.time == self._listed.expiry_time[row]:
            return Moment(expiry.day)
        zone = self._valued.resolved.exchanges[row].zone
        return expiry._replace(time=time_in(NEW_YORK_TIME, expiry, zone))

    def _as_option(self, position: Position, row: int) -> Position:
        options = self._options
        mark = float(f"{self._portfolio.marks[row]:.12g}")  # a mid has the noise of its sum
        sigma = options.sigma.item(row)
        if math.isnan(mark) and self._has_marks and sigma == _STAND_IN_VOLATILITY:
            position = position._replace(problem="it has no market price")
        implied = self._valued.results[IMPLIED_VOL].item(row)
        if math.isnan(implied) and not math.isnan(mark):
            implied = 0.0  # as for a mark with no time value
        style = Style(options.style.item(row)) & ~Style.HARD_TO_BORROW
        has_yield = (self._has_yields or options.q[row] != 0.0) and Style.FUTURE not in style
        return position._replace(
            kind="call" if options.call[row] else "put",
            strike=options.K.item(row),
            expiry=self._expiry(row),
            mark=mark,
            volatility=_unless(sigma, implied, _STAND_IN_VOLATILITY),
            style="" if style == self._listed.style[row] else style_name(style).lower(),
            rate=_unless(options.r[row], self._rate),
            dividend_yield=options.q.item(row) if has_yield else math.nan,
        )


def _moment(valued: Valued) -> tuple[Moment, bool]:
    """The valuation, and whether the rows differ in its time. It is then the latest."""
    day, time = valued.market.now
    own = valued.portfolio.overrides.time
    differs = own is not None and not np.isnan(own[valued.priced]).any() and valued.priced.any()
    if own is not None and differs:
        time = own[valued.priced].max()
    days, times = within_their_days(Moments(np.array([day]), np.array([time])))
    return Moment(days.item(), times.item()), bool(differs)


def _with_fx(held: Held, valued: Valued) -> Held:
    fx = valued.market[held.ticker].fx
    return held if math.isnan(fx) else held._replace(told={**held.told, "fx": fx})


def _cautions(priced: PricedTable) -> list[str]:
    (valued,) = priced.valued
    sizes = valued.portfolio.sizes
    cautions = []
    if priced.positions.account.is_dated_today:
        cautions.append("The file has no date, so it is taken for today's")
    is_in_units = np.isnan(sizes.multiplier) & (valued.units == sizes.quantity)
    if (valued.priced_options & is_in_units).any():
        cautions.append("The file gives no multiplier: check that its quantities count contracts")
    if priced.positions.tables.dividends:
        cautions.append("Copy the file's dividends to the Market")
    return cautions


def restate(path: Path, rate: float) -> Restated:
    """`rate` serves the checks. Raises `InputError` if no position can be taken as it stands."""
    settings = Settings({"rate": f"{100 * rate}%"}, front=Front.PYTHON)
    tables = open_tables(Files(path), settings)
    with naming(path):
        header = tables.main.header
        if heads_a_log(header.titles) and not header.layout.is_known:
            raise InputError(IS_A_LOG)
        underlyings = read_survey(tables, settings)
        positions = read_positions(tables._replace(market=_stand_ins(underlyings)), settings)
        if len(positions.sides) > 1 or not positions.sides[0].portfolio.is_held:
            raise InputError("it has no quantities, so it holds quotes rather than positions")
        priced = PricedTable.of(positions)
        (valued,) = priced.valued
        restater = _Restater(priced, underlyings, rate)
        found = [restater.position(row) for row in np.flatnonzero(valued.open).tolist()]
        if all(each.problem for each in found):
            raise InputError(found[0].problem if found else "it has no open position")
    now, has_several_times = _moment(valued)
    cautions = _cautions(priced)
    if has_several_times:
        cautions.append("The file's rows have different times, and the latest is taken")
    held = {each.ticker for each in found}
    return Restated(
        found,
        [_with_fx(each, valued) for each in underlyings if each.ticker in held],
        now,
        list(copied_rows(valued).values()),
        cautions,
    )
