"""Reading what a workbook stores, and the outside prices that the tests expect."""

import math
import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
from openpyxl.utils.datetime import to_excel

from tests import quantlib, stress

# The Pricer's inputs as shipped.
SAMPLE = {"kind": "put", "S": 98.0, "K": 100.0, "r": 0.05, "sigma": 0.25, "T": 178 / 365, "q": 0.0}
# Each sheet's results.
PRICER = ("Pricer!J6:K25",)
STRATEGY = ("Strategy!M18:S25", "Strategy!C27:S29", "Heat_map", "Profit_today")
CHAIN = ("Chain!H14:H17", "Chain!F22:V60")
TODAY = to_excel(datetime(2026, 12, 21))

# Bad inputs of the Pricer, and the start of the line that they give.
BAD_INPUTS = [
    ({"Expiry": TODAY - 1}, "Time to expiry: the expiry is before the valuation date"),
    ({"Expiry": "next June"}, "Expiry: give a calendar date"),
    ({"Expiry": TODAY + 40_000}, "Cannot price: T = "),
    ({"Valuation_date": "now"}, "Valuation date: give a calendar date"),
    ({"Time_of_day": 10.5}, "Time of day: give a time of day"),
    ({"Exercise_style": "bermudan"}, "Style: choose from the list"),
    ({"Kind": None}, "Put or call: choose put or call"),
    ({"Spot": "=1/0"}, "Spot: give a number above 0"),
    ({"Strike": 0.0}, "Strike: give a number above 0"),
    ({"Volatility": 25.0}, "Volatility: give a volatility from 0% to 1000%"),
    ({"Underlying": None, "Spot": 98.0}, "Volatility: give one, or a market price"),
    ({"Market_price": 0.5}, "Volatility: give one, or a market price"),
    ({"Market_rate": None}, "Interest rate: give a rate, here or on the Market"),
    ({"Market_date": None}, "Valuation date: give a calendar date, here or on the Market"),
    ({"Underlying": "ZULU"}, "Spot: give a number above 0, here or on the Market"),
    ({"Market!A24": "alfa"}, "Underlying: it is on the Market sheet twice"),
    ({"Market!F21": "=1/0"}, "Underlying: its row on the Market sheet holds an error"),
    ({"Market!F21": 0.5}, "Cannot price: market: 'ALFA' has a dividend, and ex-date is blank"),
    ({"Market!R21": "=1/0"}, "The Market's Dividends: a cell holds an error"),
    ({"Market!B17": "=1/0"}, "Treasury yields: a cell holds an error"),
    ({"Move": 0.05}, "Cannot price: market: 'ALFA' has a move, and earnings is blank"),
    ({"Earnings": "soon"}, "Earnings: give a date"),
    ({"Market_price": "n/a"}, "Market price: give a number"),
]


def expected_price(dividends=(), **changes):
    """QuantLib's price of the sample option with some terms changed."""
    terms = SAMPLE | changes
    if terms["T"] == 0:
        return max((terms["S"] - terms["K"]) * (1 if terms["kind"] == "call" else -1), 0.0)
    engine = quantlib.finite_differences(800, 800) if dividends else quantlib.qd_fp("accurate")
    return quantlib.american(**terms, engine=engine, dividends=dividends).NPV()


def slope(term, **changes):
    """Of that price, in one term."""
    terms = SAMPLE | changes
    step = 1e-3 * terms[term]
    up, down = (expected_price(**terms | {term: terms[term] + move}) for move in (step, -step))
    return (up - down) / (2 * step)


def black_scholes(kind, S, **changes):
    return float(stress.black_scholes(**SAMPLE | {"kind": kind, "S": S} | changes))


def made_up_chain(dividends=()):
    """Rows of quotes around QuantLib's prices at a spot of 250 and a yield of 2%, and the smile."""
    strikes = np.arange(200.0, 301.0, 10.0)
    smile = 0.3 - 0.2 * np.log(strikes / 250) + 0.5 * np.log(strikes / 250) ** 2
    rows = [[K] for K in strikes.tolist()]
    for row, sigma in zip(rows, smile, strict=True):
        for kind in ("call", "put"):
            price = expected_price(dividends, kind=kind, S=250, K=row[0], sigma=sigma, q=0.02)
            row += [round(price - 0.1, 2), round(price + 0.1, 2)]
    return rows, smile


def series(book, chart, sheet="Pricer"):
    """The x and y of each series of a chart, which is found by the start of its title."""
    (found,) = (each for each in book.charts(sheet) if each["title"].startswith(chart))
    return found["series"]


def stored_values(path):
    """{(sheet, row, column): value} of the cells that are not blank, as Calc would give them."""
    return {
        (sheet.title, cell.row - 1, cell.column - 1): (
            to_excel(cell.value) if isinstance(cell.value, datetime | time) else cell.value
        )
        for sheet in openpyxl.load_workbook(path, data_only=True)
        for row in sheet.iter_rows()
        for cell in row
        if cell.value not in (None, "")
    }


def shown_values(book):
    """The same, of a book that is open in Calc."""
    return {
        (name, row, column): value
        for name, rows in book.sheets().items()
        for row, values in enumerate(rows)
        for column, value in enumerate(values)
        if value != ""
    }


def recalculated(calc, path):
    """The workbook in Calc, with every value worked out by the add-in."""
    book = calc.load(path)
    book.recalculate()
    assert book.get("Self_check").startswith("Connected")
    offline = [row[1] for row in book.sheets()["Stored"][3:] if row[0]]  # one for each sheet
    assert offline and not any(offline)
    assert book.errors() == {}
    return book


def numbers_shown(book, ranges=PRICER):
    """The numbers among the results."""
    cells = (cell for where in ranges for row in book.get(where) for cell in row)
    return [cell for cell in cells if isinstance(cell, float)]


def parts(path):
    """Each part of a workbook by name, with a character for each byte."""
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode("latin-1") for name in archive.namelist()}


def differences(stored, shown, tolerance):
    """The cells of the visible sheets that differ, but for the self-check and the Self-test.

    `tolerance(cell)` is an absolute and a relative one, or None for a cell that may hold anything.
    """

    def same(cell):
        first, second, allowed = stored.get(cell), shown.get(cell), tolerance(cell)
        if allowed and isinstance(first, int | float) and isinstance(second, int | float):
            return math.isclose(first, second, abs_tol=allowed[0], rel_tol=allowed[1])
        return allowed is None or first == second

    return {
        cell: (stored.get(cell), shown.get(cell))
        for cell in stored.keys() | shown.keys()
        if cell[0] not in ("Stored", "Self-test") and cell != ("Start", 4, 0) and not same(cell)
    }


def rounding(cell):
    """The tolerance between two runs of one program on one computer."""
    return 1e-9, 1e-9
