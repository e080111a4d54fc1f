"""What users' workbooks, programs and scripts rely on. Add to this record; never edit an entry."""

import inspect
import re

import pytest
import typer

import udfs
import xlput
from xlput.cli import app
from xlput.formulas import FORMULAS

SIGNATURES = [
    "AMPUT_PRICE(S, K, r, sigma, T, [h], [tol])",
    "AMPUT_GREEKS(S, K, r, sigma, T, [h], [tol], [fields])",
    "AMPUT_BOUNDARY(K, r, sigma, T, [h], [tol], [times])",
    "AMPUT_GRID(K, r, sigma, T, [h], [tol])",
    "AMPUT_STEPS(K, r, sigma, T, [h], [tol])",
    "AMPUT_INFO(S, K, r, sigma, T, [h], [tol])",
    "AMPUT_VARIANT(scheme, field, K, r, sigma, T, [h], [tol], [dt], [at])",
    "AMOPT_PRICE(kind, S, K, r, sigma, T, [q], [dividends])",
    "AMOPT_GREEKS(kind, S, K, r, sigma, T, [q], [dividends], [fields])",
    "AMOPT_BOUNDARY(kind, K, r, sigma, T, [q], [dividends], [times])",
    "AMOPT_IV(kind, price, S, K, r, T, [q], [dividends])",
    "AMOPT_INFO(kind, S, K, r, sigma, T, [q], [dividends])",
    "AMOPT_STRIKE(kind, delta, S, r, sigma, T, [q], [dividends])",
    "AMOPT_YIELD(S, r, T, quotes, [dividends])",
    "AMOPT_SMILE(S, K, r, T, quotes, [dividends])",
]
# Every AMOPT_ formula now ends with a style, as does its Python function.
SIGNATURES = [re.sub(r"(AMOPT_.*)\)", r"\1, [style])", each) for each in SIGNATURES]
# And after that, a curve and events.
SIGNATURES = [each.replace("[style]", "[style], [curve], [events]") for each in SIGNATURES]
SIGNATURES += ["AMOPT_CURVE(tenors, yields)", "AMOPT_RATE(T, curve)"]
OF_A_BOOK = "positions, valuation, rate, [market], [dividends]"
SIGNATURES += [
    f"AMOPT_BOOK({OF_A_BOOK}, [fields])",
    f"AMOPT_RISK({OF_A_BOOK})",
    f"AMOPT_PROFIT({OF_A_BOOK}, [spot_move], [vol_move], [date])",
    f"AMOPT_OUTCOME({OF_A_BOOK}, [date])",
    f"AMOPT_BOOK_INFO({OF_A_BOOK}, [spot_move], [vol_move], [date], [fields])",
]
SIGNATURES += ["AMOPT_MOVE(expiries, vols, valuation, earnings)"]
SIGNATURES += [f"AMOPT_TERMS({OF_A_BOOK}, [table])", f"AMOPT_DAYS({OF_A_BOOK}, [count])"]

PUT = (100, 0.05, 0.2, 0.5)  # K, r, sigma, T
DOWN, ACROSS = [[90], [100], [110]], [[95, 105]]
GREEKS = ["price", "delta", "gamma", "speed", "theta", "vega", "rho"]
FIELDS = "price,delta,gamma,speed,theta,vega,rho,boundary,european,premium"

# A formula, its arguments, its header, and the rows (None where they vary) and columns of numbers.
LAYOUTS = [
    ("AMPUT_PRICE", (DOWN, ACROSS, *PUT[1:]), None, 3, 2),
    ("AMPUT_GREEKS", (DOWN, *PUT), GREEKS, 3, 7),
    ("AMPUT_GREEKS", (ACROSS, *PUT, None, None, FIELDS), None, 2, 10),
    ("AMPUT_BOUNDARY", PUT, ["tau", "boundary"], 51, 2),
    ("AMPUT_BOUNDARY", (*PUT, None, None, [[0.1, 0.2]]), None, 1, 2),
    ("AMPUT_GRID", PUT, ["S", "price", "delta", "gamma", "speed"], None, 5),
    ("AMPUT_STEPS", PUT, ["tau", "step"], None, 2),
    ("AMPUT_VARIANT", ("RKF", "price", *PUT, [[0.05, 0.025]], None, None, DOWN), None, 3, 2),
    ("AMOPT_PRICE", ("put", DOWN, ACROSS, *PUT[1:]), None, 3, 2),
    ("AMOPT_GREEKS", ("put", DOWN, *PUT), GREEKS, 3, 7),
    ("AMOPT_GREEKS", ("put", ACROSS, *PUT, None, None, FIELDS), None, 2, 10),
    ("AMOPT_BOUNDARY", ("put", *PUT), ["tau", "boundary"], 51, 2),
    ("AMOPT_BOUNDARY", ("put", *PUT, 0, [[0.25, 1]]), ["tau", "boundary"], 51, 2),
    ("AMOPT_BOUNDARY", ("put", *PUT, None, None, [[0.1, 0.2]]), None, 1, 2),
    ("AMOPT_STRIKE", ("put", [[0.25, 0.5]], DOWN, *PUT[1:]), None, 3, 2),
    ("AMOPT_IV", ("put", 20, DOWN, ACROSS, 0.05, 0.5), None, 3, 2),
    ("AMOPT_CURVE", ([[0.25, 1, 2]], [[0.04, 0.04, 0.04]]), None, 5, 2),
    ("AMOPT_RATE", ([[0.5], [1], [3]], [[1, 0.04], [2, 0.03]]), None, 3, 1),
]

INFO_LABELS = {
    "AMPUT_INFO": "status, method, h, nodes, steps taken, steps rejected, least step, "
    "greatest step, solve time (s), price error estimate",
    "AMOPT_INFO": "status, method, exercise now, early-exercise premium, boundary, far boundary, "
    "advice, dividends, lowest price, highest price",
}
INFO_LABELS["AMPUT_INFO"] += ", doubts"
INFO_LABELS["AMOPT_INFO"] += ", threshold, doubts"
INFO_LABELS["AMOPT_BOOK_INFO"] = (
    "status, positions, left out, valuation, rate, multiplier, projected, notes, fields, profit, "
    "outcome"
)

PYTHON = {
    "solve": "K, r, sigma, T, h=None, tol=None",
    "put_price": "S, K, r, sigma, T, h=None, tol=None",
    "put_greeks": "S, K, r, sigma, T, h=None, tol=None, fields=None",
    "put_boundary": "K, r, sigma, T, h=None, tol=None, times=None",
    "option_price": "kind, S, K, r, sigma, T, q=0.0, dividends=None",
    "option_greeks": "kind, S, K, r, sigma, T, q=0.0, dividends=None, fields=None",
    "option_boundary": "kind, K, r, sigma, T, q=0.0, dividends=None, times=None",
    "implied_vol": "kind, price, S, K, r, T, q=0.0, dividends=None",
    "clear_cache": "",
    "implied_yield": "S, r, T, quotes, dividends=None",
    "smile_vol": "S, K, r, T, quotes, dividends=None",
    "strike_for_delta": "kind, delta, S, r, sigma, T, q=0.0, dividends=None",
}
PYTHON = {name: text + ", style=None" * ("dividends" in text) for name, text in PYTHON.items()}
PYTHON = {
    name: text.replace("style=None", "style=None, curve=None, events=None")
    for name, text in PYTHON.items()
}
PYTHON |= {"zero_curve": "tenors, yields", "zero_rate": "T, curve"}
BOOK = "positions, valuation=None, rate=None, market=None, dividends=None"
PYTHON |= {
    "price_book": f"{BOOK}, fields=None",
    "book_risk": BOOK,
    "book_profit": f"{BOOK}, spot_move=0.0, vol_move=0.0, date=None",
    "book_outcome": f"{BOOK}, date=None",
}
PYTHON |= {
    "implied_move": "expiries, vols, valuation, earnings",
    "fit_chain": BOOK.replace("positions", "quotes"),
}
SOLUTION = {"price": "self, S", "greeks": "self, S", "boundary": "self, tau"}

FLAGS = {
    "price": "--spot -S --strike -K --rate -r --years -T --sigma --vol --price --kind --yield -q "
    "--dividend --h --tol --style",
    "batch": "path --output -o --rate --spot --valuation-date --volatility --yield --expiry --kind "
    "--multiplier --dividends --column --unit --decimal --date-order --encoding --sheet --method "
    "--h --tol --market --style --expiry-time",
    "chain": "path --output -o --rate --spot --valuation-date --yield --expiry --expiry-time "
    "--kind --style --dividends --market --column --unit --decimal --date-order --encoding --sheet",
    "paper": "--output -o --table --brief",
    "workbook": "--output -o --force --lambda",
    "install": "",
    "uninstall": "",
    "doctor": "",
}
FLAGS["price"] += " --curve --event --chances"
FLAGS["batch"] += " --fields"
FLAGS["market"] = (
    "path --output -o --dividends --online --valuation-date --column --decimal --date-order "
    "--encoding --sheet"
)


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return ", ".join(str(each.replace(annotation=each.empty)) for each in found)


def test_formulas_keep_their_names_and_arguments():
    assert sorted(formula.signature for formula in FORMULAS.values()) == sorted(SIGNATURES)


@pytest.mark.parametrize("signature", SIGNATURES)
def test_udfs_offers_each_formula(signature):
    name, arguments = signature.removesuffix(")").split("(")
    assert parameters(getattr(udfs, name)) == arguments.replace("[", "").replace("]", "=None")


@pytest.mark.parametrize(("name", "cells", "header", "height", "width"), LAYOUTS)
def test_formulas_keep_their_layouts(name, cells, header, height, width):
    rows = FORMULAS[name](*cells)
    if header:
        assert rows.pop(0) == header
    assert len(rows) == height if height else len(rows) > 1
    assert {len(row) for row in rows} == {width}
    assert {type(cell) for row in rows for cell in row} == {float}


@pytest.mark.parametrize("name", INFO_LABELS)
def test_info_keeps_its_rows(name):
    rows = FORMULAS[name](*FORMULAS[name].example)
    assert ", ".join(label for label, _ in rows) == INFO_LABELS[name]


def test_python_keeps_its_signatures():
    assert set(xlput.__all__) == {*PYTHON, "Solution", "InputError"}
    assert {name: parameters(getattr(xlput, name)) for name in PYTHON} == PYTHON
    assert {name: parameters(getattr(xlput.Solution, name)) for name in SOLUTION} == SOLUTION


def test_commands_keep_their_flags():
    found = {
        name: {flag for option in command.params for flag in option.opts}
        for name, command in typer.main.get_command(app).commands.items()
    }
    assert found == {name: set(flags.split()) for name, flags in FLAGS.items()}
