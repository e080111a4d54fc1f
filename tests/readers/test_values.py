"""What the readers give: plain values, and remarks by topic."""

import math
from datetime import date

import numpy as np
import pytest

from tests.support import DATA
from xlput.contracts.contracts import Asset
from xlput.contracts.tickers import Ticker
from xlput.market.dividends import Payment
from xlput.portfolio.remarks import Topic
from xlput.portfolio.resolving import Overrides, resolve
from xlput.readers.files import Files, open_tables
from xlput.readers.positions import read_positions
from xlput.readers.quotes import read_quotes
from xlput.tables.settings import Settings

SETTINGS = Settings(given={"rate": "4%"})


def tables(path, dividends=None):
    return open_tables(Files(path, dividends, None, None, None), SETTINGS)


def day(month, number):
    return date(2026, month, number).toordinal()


def test_a_statement_becomes_a_portfolio_and_one_market(tmp_path):
    (tmp_path / "cash.csv").write_text("ticker,ex-date,amount\nqrvx,2026-05-08,0.5")
    given = tables(DATA / "exports" / "schwab_positions.csv", tmp_path / "cash.csv")
    ((_, portfolio, market),) = read_positions(given, SETTINGS).sides
    contracts = portfolio.contracts
    held = contracts.assets.at_risk
    assert [contracts.assets[row] for row in np.flatnonzero(held)[:2]] == [
        Asset.SHARES,
        Asset.OPTION,
    ]
    assert portfolio.sizes.quantity[held].tolist() == [300, -3, 2, -50, -4, 5]
    assert contracts.expiry[contracts.assets.options][:2].tolist() == [day(5, 15), day(6, 18)]
    assert (market.now.day, market.rate) == (day(3, 20), 0.04)
    assert [market[Ticker.of(name)].spot for name in ("QRVX", "ZLMT")] == [84.2, 212.5]
    assert market[Ticker.of("QRVX")].dividends.payments == (Payment(day(5, 8), 0.5),)
    assert portfolio.overrides == Overrides()


def test_what_an_underlyings_rows_do_not_share_stays_with_each(tmp_path):
    """A row that is refused has no say in that."""
    (tmp_path / "in.csv").write_text(
        "ticker,kind,spot,strike,years,vol,price,yield\n"
        "A,put,100,100,1,20%,,1%\nA,put,101,100,1,,7,1%\nB,put,50,50,1,30%,,\nB,putt,49,50,1,,,"
    )
    ((_, portfolio, market),) = read_positions(tables(tmp_path / "in.csv"), SETTINGS).sides
    a, b = (market[Ticker.of(name)] for name in "AB")
    assert (math.isnan(a.spot), a.dividend_yield, b.spot, b.volatility) == (True, 0.01, 50, 0.3)
    options = resolve(portfolio.contracts, market, portfolio.overrides).options
    assert options.S[:3].tolist() == [100, 101, 50]
    assert options.sigma[:3] == pytest.approx([0.2, math.nan, 0.3], nan_ok=True)
    ((topic, rows, _),) = portfolio.remarks.problems
    assert (topic, rows.tolist()) == (Topic.INPUT, [3])


def test_a_chain_has_no_volatility_and_its_notes_have_topics():
    given = tables(DATA / "exports" / "cboe_weekend_stale_spot.csv")
    (calls, market), (puts, _) = read_quotes(given, SETTINGS).sides
    assert (calls.bids[0], calls.asks[0], puts.bids[0], puts.asks[0]) == (2.45, 2.47, 0.22, 0.24)
    assert np.isnan(resolve(calls.contracts, market, calls.overrides).options.sigma).all()
    assert [note.topic for note in calls.remarks.notes] == [Topic.VALUATION_DATE]
    assert market.now == (day(3, 20), 16 / 24)
