"""The saved file's numbers. IronCalc runs every case, and pyOpenVBA's slower engine a few."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlput
from tests import quantlib
from tests.support import reference
from tests.workbook.lambdas.engines import IronCalc, PyOpenVBA, numbers, on_columns
from tests.workbook.lambdas.samples import INPUTS, corners, seeded

pytestmark = pytest.mark.usefixtures("sweep")

GREEKS = ["price", "delta", "gamma", "speed", "theta", "vega", "rho"]
# As in docs/lambda.md. Gamma and speed are relative, delta absolute, the rest per 100 of strike.
BOUNDS = dict(zip(GREEKS, (1e-4, 1e-4, 2e-3, 5e-2, 1e-4, 1e-4, 5e-3), strict=True))


@cache
def table(name):
    """Options with their expected values: a reference table's, or else the add-in's."""
    if name in ("puts", "yield"):
        return pd.DataFrame({"kind": "put", "q": 0.0, **reference(name)})
    options = corners() if name == "corners" else seeded(1000)
    columns = (options[column].to_numpy() for column in INPUTS)
    return options.join(xlput.option_greeks(*columns, fields=[*GREEKS, "boundary"]))


def price_errors(engine, options):
    prices = numbers(on_columns(engine, "AMERICAN_PRICE", options[INPUTS]))[:, 0]
    return np.abs(prices - options.price.to_numpy()) * 100 / options.K.to_numpy()


def greek_errors(engine, options):
    found = numbers(on_columns(engine, "AMERICAN_GREEKS", options[INPUTS]))
    errors = (found - options[GREEKS]).abs()
    move = (options.S * options.sigma * np.sqrt(options["T"])).clip(lower=1e-9)
    errors["gamma"] /= np.maximum(options.gamma, 0.01 / move)
    errors["speed"] /= np.maximum(options.speed.abs(), 0.01 / move**2)
    errors["theta"] /= np.maximum(options.theta.abs(), options.K / 100)  # huge near expiry
    errors[["price", "vega", "rho"]] = errors[["price", "vega", "rho"]].div(options.K / 100, axis=0)
    return errors


def volatilities(engine, options):
    quotes = options[["kind", "price", "S", "K", "r", "T", "q"]]
    return numbers(on_columns(engine, "AMERICAN_IV", quotes))[:, 0]


def check_greeks(engine, options):
    errors = greek_errors(engine, options)
    assert {name: errors[name].max() for name in GREEKS if errors[name].max() > BOUNDS[name]} == {}
    assert errors.drop(columns=["gamma", "speed"]).notna().all(axis=None)
    distance = abs(options.S / options.boundary - 1) / (options.sigma * np.sqrt(options["T"]))
    for name, band in (("gamma", 0.001), ("speed", 0.01)):
        assert errors[name][distance > 1.5 * band].notna().all()
        assert errors[name][distance < 0.5 * band].isna().all()


def check_volatilities(engine, options):
    errors = np.abs(volatilities(engine, options) - options.sigma)
    assert errors.max() < 1e-4
    assert errors[options.vega * 100 / options.K > 0.01].notna().all()


@pytest.mark.parametrize("name", ["puts", "yield", "corners", "seeded"])
def test_prices(name):
    assert price_errors(IronCalc, table(name)).max() < 1e-4


def test_prices_against_quantlib():
    """An outside check of the seeded options, where QuantLib's own error is small."""
    options = table("seeded").query("0.003 <= T <= 2 and 0.1 <= sigma <= 1.5").head(50)
    engine = quantlib.qd_fp("highPrecision")
    prices = [quantlib.american(*row, engine=engine).NPV() for row in options[INPUTS].to_numpy()]
    assert price_errors(IronCalc, options.assign(price=prices)).max() < 1e-4


@pytest.mark.parametrize(
    ("name", "step"), [("puts", 2), ("yield", 1), ("corners", 1), ("seeded", 3)]
)
def test_greeks(name, step):
    check_greeks(IronCalc, table(name)[::step])


@pytest.mark.parametrize(("name", "step"), [("yield", 5), ("corners", 1), ("seeded", 12)])
def test_a_volatility_is_right_or_is_an_error(name, step):
    check_volatilities(IronCalc, table(name)[::step])


@pytest.mark.parametrize(("name", "step"), [("yield", 125), ("corners", 13), ("seeded", 300)])
def test_prices_in_pyopenvba(name, step):
    assert price_errors(PyOpenVBA, table(name)[::step]).max() < 1e-4


def test_a_call_s_greeks_in_pyopenvba():
    check_greeks(PyOpenVBA, table("yield").query("kind == 'call' and q > r and gamma > 0").head(1))
