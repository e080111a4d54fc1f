"""The saved file's numbers. IronCalc runs every case, and pyOpenVBA's slower engine a few."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlput
from tests import quantlib
from tests.support import reference
from tests.workbook.lambdas.engines import IronCalc, PyOpenVBA, numbers, on_columns
from tests.workbook.lambdas.samples import INPUTS, black_scholes, corners, seeded

pytestmark = pytest.mark.usefixtures("sweep")

GREEKS = ["price", "delta", "gamma", "speed", "theta", "vega", "rho"]
# As in docs/lambda.md. Gamma and speed are relative, delta absolute, the rest per 100 of strike.
BOUNDS = dict(zip(GREEKS, (1e-4, 1e-4, 2e-3, 5e-2, 1e-4, 1e-4, 5e-3), strict=True))


@cache
def table(name):
    """Options with their expected values: a reference table's, or else the add-in's."""
    if name in ("puts", "yield"):
        return pd.DataFrame({"kind": "put", "q": 0.0, **reference(name)})
    return with_the_add_in_s(corners() if name == "corners" else seeded(1000))


@cache
def in_style(style):
    """The corners and seeded options: by QuantLib if they are European, or else by the add-in."""
    is_future = "future" in style
    options = pd.concat([corners(), seeded(500, futures=is_future)], ignore_index=True)
    if is_future:
        options = options.assign(q=0.0).drop_duplicates()
    if "european" in style:
        return black_scholes(options[options["T"] > 0], style)
    return with_the_add_in_s(options.reset_index(drop=True), style).assign(style=style)


def with_the_add_in_s(options, style=None):
    columns = (options[column].to_numpy() for column in INPUTS)
    return options.join(xlput.option_greeks(*columns, fields=[*GREEKS, "boundary"], style=style))


def run(engine, name, options, arguments):
    """The style is left out if the options have none."""
    style = ["style"] if "style" in options else []
    return numbers(on_columns(engine, name, options[arguments + style]))


def price_errors(engine, options):
    prices = run(engine, "AMERICAN_PRICE", options, INPUTS)[:, 0]
    return np.abs(prices - options.price.to_numpy()) * 100 / options.K.to_numpy()


def greek_errors(engine, options):
    found = run(engine, "AMERICAN_GREEKS", options, INPUTS)
    errors = (found - options[GREEKS]).abs()
    move = (options.S * options.sigma * np.sqrt(options["T"])).clip(lower=1e-9)
    errors["gamma"] /= np.maximum(options.gamma, 0.01 / move)
    errors["speed"] /= np.maximum(options.speed.abs(), 0.01 / move**2)
    errors["theta"] /= np.maximum(options.theta.abs(), options.K / 100)  # huge near expiry
    errors[["price", "vega", "rho"]] = errors[["price", "vega", "rho"]].div(options.K / 100, axis=0)
    return errors


def volatilities(engine, options):
    return run(engine, "AMERICAN_IV", options, ["kind", "price", "S", "K", "r", "T", "q"])[:, 0]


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


# IronCalc's own normal distribution is off by up to 2.4e-11, and S is up to 400.
@pytest.mark.parametrize(("engine", "step", "bound"), [(IronCalc, 1, 1e-8), (PyOpenVBA, 25, 1e-10)])
@pytest.mark.parametrize("style", ["european", "european future"])
def test_european_options_against_quantlib(engine, step, bound, style):
    options = in_style(style)[::step]
    assert price_errors(engine, options).max() < bound
    assert (greek_errors(engine, options) < 1e-6).all(axis=None)
    check_volatilities(engine, options)


def test_american_futures_options():
    options = in_style("future")
    # With next to no interest, the LAMBDAs have no boundary beside which to withhold gamma.
    options = options.assign(boundary=options.boundary.where(options.r * options["T"] >= 1e-14, 0))
    assert price_errors(IronCalc, options).max() < 1e-4
    check_greeks(IronCalc, options[::3])
    check_volatilities(IronCalc, options[::10])


def test_american_futures_options_against_quantlib():
    options = in_style("future").query("0.003 <= T <= 2 and 0.1 <= sigma <= 1.5").head(50)
    engine = quantlib.qd_fp("highPrecision")
    rows = options.assign(q=options.r)[INPUTS].to_numpy()
    prices = [quantlib.american(*row, engine=engine).NPV() for row in rows]
    assert price_errors(IronCalc, options.assign(price=prices)).max() < 1e-4
