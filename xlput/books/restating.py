"""A file's positions in plain terms and units, for a sheet that will hold them without the file.

The checks that need the file's own values and deltas are made here, as the sheet cannot make them.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xlput.books.priced_table import PricedTable, copied_rows
from xlput.contracts import listed
from xlput.contracts.contracts import Asset
from xlput.contracts.tickers import Ticker
from xlput.market.clock import NEW_YORK_TIME, Moment, time_in
from xlput.methods.compiled import Flags
from xlput.portfolio.remarks import Texts, Topic
from xlput.portfolio.valuing import IMPLIED_VOL, Valued, value
from xlput.pricing.options import Style
from xlput.pricing.validation.refusals import InputError
from xlput.pricing.validation.words import style_name
from xlput.readers.files import Files, naming, open_tables
from xlput.readers.filling.survey import Held, read_survey
from xlput.readers.market_table import Figure, MarketTable
from xlput.readers.positions import IS_A_LOG, read_positions
from xlput.tables.header import heads_a_log
from xlput.tables.settings import Front, Settings

_KINDS = {Asset.SHARES: "shares", Asset.FUTURE: "future", Asset.CFD: "cfd"}
# For an underlying whose spot the file lacks. With a volatility, no mark is judged by that spot.
_STAND_IN_VOLATILITY = 0.5


class Position(NamedTuple):
    """A figure is NaN, and a word empty, where the market or the contract's listing gives it."""

    ticker: Ticker
    kind: str
    quantity: float
    strike: float = math.nan
    expiry: Moment = Moment()  # on New York's clock; without a time, it is the close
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


def _stand_ins(underlyings: list[Held]) -> MarketTable:
    lacking = [each for each in underlyings if "spot" not in each.told]
    return MarketTable(
        {
            "spot": {each.ticker: Figure(each.level or 1.0) for each in lacking},
            "volatility": {each.ticker: Figure(_STAND_IN_VOLATILITY) for each in lacking},
        }
    )


def _refused_for(valued: Valued, *topics: Topic) -> Flags:
    rows = np.zeros(len(valued.portfolio), np.bool_)
    for problem in valued.remarks.problems:
        rows[problem.rows] = problem.topic in topics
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


def _unless(figure: float, usual: float) -> float:
    return math.nan if math.isclose(figure, usual) else float(figure)


def _expiry(valued: Valued, row: int, is_listed: bool) -> Moment:
    """A listed product may have several series on one day, so its time is always given."""
    contracts = valued.portfolio.contracts
    exchange = valued.resolved.exchanges[row]
    expiry = Moment(contracts.expiry.item(row), contracts.expiry_time.item(row))
    close = exchange.assumed.closing_times(contracts.expiry[row : row + 1]).item()
    if expiry.time == close and not is_listed:
        return Moment(expiry.day)
    return expiry._replace(time=time_in(NEW_YORK_TIME, expiry, exchange.zone))


def _multiplier(valued: Valued, row: int) -> float:
    """NaN for one that is only assumed, or is that of shares."""
    sizes = valued.portfolio.sizes
    if valued.portfolio.contracts.assets.in_shares[row]:
        return _unless(sizes.multiplier[row], 1.0)
    if not math.isnan(sizes.multiplier[row]) or not sizes.quantity[row]:
        return sizes.multiplier.item(row)
    return _unless(round(valued.units[row] / sizes.quantity[row], 6), sizes.assumed[row])


def _as_option(position: Position, valued: Valued, row: int, rate: float) -> Position:
    options = valued.resolved.options
    is_listed = bool(listed.series_on(position.ticker.key))
    style = Style(options.style.item(row)) & ~Style.HARD_TO_BORROW
    return position._replace(
        kind="call" if options.call[row] else "put",
        strike=options.K.item(row),
        expiry=_expiry(valued, row, is_listed),
        mark=float(f"{valued.portfolio.marks[row]:.12g}"),  # a mid has the noise of its sum
        volatility=_unless(options.sigma[row] or math.nan, valued.results[IMPLIED_VOL][row]),
        style=style_name(style).lower() if style or is_listed else "",
        rate=_unless(options.r[row], rate),
        dividend_yield=math.nan if Style.FUTURE in style else _unless(options.q[row], 0.0),
    )


def _positions(priced: PricedTable, underlyings: list[Held], rate: float) -> list[Position]:
    (valued,) = priced.valued
    contracts = valued.portfolio.contracts
    stand_ins = _stand_ins(underlyings).figures["spot"]
    spots = {each.ticker: each.told.get("spot", each.level or 1.0) for each in underlyings}
    is_abroad = not {*contracts.currencies.among(valued.open)} <= {"", "USD"}
    notes = priced.positions.sides[0].portfolio.remarks.notes_by_row()
    has_marks = not np.isnan(valued.portfolio.marks[contracts.assets.options]).all()
    problems = _problems(priced)
    positions = []
    for row in np.flatnonzero(valued.open).tolist():
        ticker = contracts.tickers[row]
        position = Position(
            ticker,
            _KINDS.get(contracts.assets[row], ""),
            valued.portfolio.sizes.quantity.item(row),
            spot=_unless(valued.resolved.options.S[row], spots.get(ticker, math.nan)),
            multiplier=_multiplier(valued, row),
            currency=contracts.currencies[row] if is_abroad else "",
            note=notes[row],
            problem=problems[row],
        )
        if contracts.assets.options[row]:
            position = _as_option(position, valued, row, rate)
        if ticker in stand_ins and position.volatility == _STAND_IN_VOLATILITY:
            position = position._replace(volatility=math.nan)
            if math.isnan(position.mark) and has_marks:
                position = position._replace(problem="it has no market price")
        positions.append(position)
    return positions


def _with_fx(held: Held, valued: Valued) -> Held:
    fx = valued.market[held.ticker].fx
    return held if math.isnan(fx) else held._replace(told={**held.told, "fx": fx})


def _cautions(priced: PricedTable) -> list[str]:
    (valued,) = priced.valued
    sizes = valued.portfolio.sizes
    cautions = []
    if priced.positions.account.is_dated_today:
        cautions.append("The file has no date, so it is taken for today's")
    if (
        valued.priced_options & np.isnan(sizes.multiplier) & (valued.units == sizes.quantity)
    ).any():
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
        found = _positions(priced, underlyings, rate)
        if all(each.problem for each in found):
            raise InputError(found[0].problem if found else "it has no open position")
    (valued,) = priced.valued
    held = {each.ticker for each in found}
    return Restated(
        found,
        [_with_fx(each, valued) for each in underlyings if each.ticker in held],
        valued.market.now,
        list(copied_rows(valued).values()),
        _cautions(priced),
    )
