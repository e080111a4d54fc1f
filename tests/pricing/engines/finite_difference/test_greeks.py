"""Greeks and implied volatility with cash dividends or two boundaries."""

import numpy as np
import pytest

import xlput
from tests import plain_scheme
from tests.pricing.engines.finite_difference.support import CASH, DOUBLE, with_dividends
from tests.support import reference
from xlput.pricing.greeks import DEFAULT_COLUMNS

QUARTERLY = [(0.2, 1.5), (0.45, 1.5)]
SPOTS = np.array([88.0, 100.0, 112.0])
OPTIONS = pytest.mark.parametrize(
    ("kind", "r", "q", "dividends"),
    [
        ("put", 0.05, 0.0, QUARTERLY),
        ("call", 0.05, 0.0, QUARTERLY),
        ("call", 0.02, 0.04, QUARTERLY),
        ("put", -0.01, -0.04, []),
        ("call", -0.04, -0.01, []),
    ],
)


def later(dividends, years):
    return [(date - years, amount) for date, amount in dividends]


@OPTIONS
@pytest.mark.parametrize("pricer", [xlput.option_price, plain_scheme.price], ids=["own", "plain"])
def test_greeks_agree_with_bumped_prices(kind, r, q, dividends, pricer):
    def price(S=SPOTS, dr=0.0, dsigma=0.0, dt=0.0):
        return pricer(kind, S, 100.0, r + dr, 0.25 + dsigma, 0.6 - dt, q, later(dividends, dt))

    far_down, down, middle, up, far_up = price(SPOTS + 0.4 * np.arange(-2, 3)[:, None])
    expected = {
        "delta": ((up - down) / 0.8, 1e-4),
        "gamma": ((up - 2 * middle + down) / 0.4**2, 2e-5),
        "speed": ((far_up - 2 * up + 2 * down - far_down) / (2 * 0.4**3), 2e-5),
        "theta": ((price(dt=1 / 365) - price(dt=-1 / 365)) / 2, 2e-5),
        "vega": ((price(dsigma=0.002) - price(dsigma=-0.002)) / 0.4, 3e-4),
        "rho": ((price(dr=0.001) - price(dr=-0.001)) / 0.2, 5e-4),
    }
    found = xlput.option_greeks(kind, SPOTS, 100, r, 0.25, 0.6, q, dividends)
    for name, (values, tolerance) in expected.items():
        assert found[name].to_numpy() == pytest.approx(values, abs=tolerance), name


def test_with_a_tiny_dividend_the_greeks_are_the_reference_ones():
    tolerances = [5e-4, 1e-4, 1e-4, 1e-4, 1e-4, 1e-3, 2e-3]
    for row in reference("yield").head(30).itertuples():
        option = (row.kind, row.S, row.K, row.r, row.sigma, row.T, row.q, [(row.T / 2, 1e-9)])
        units = (row.K / 100) ** np.array([1, 0, -1, -2, 1, 1, 1])
        found = xlput.option_greeks(*option).iloc[0]
        for name, tolerance in zip(DEFAULT_COLUMNS, tolerances * units, strict=True):
            share = 2e-3 if name == "speed" else 0  # which is huge just before expiry
            expected = pytest.approx(getattr(row, name), abs=tolerance, rel=share)
            assert found[name] == expected, (name, option)


def assert_smooth(table):
    """A fourth difference all but cancels a smooth curve, and turns a zigzag of ±e into 16e."""
    wobble = np.abs(np.diff(table, 4, axis=0)).max(axis=0) / 16 / np.abs(table).max(axis=0)
    assert list(wobble < [1e-6, 1e-6, 1e-4, 3e-3, 1e-4, 1e-4, 3e-4]) == [True] * 7, wobble


@OPTIONS
def test_greeks_do_not_wobble_as_the_spot_moves(kind, r, q, dividends):
    spots = np.linspace(85, 115, 301)
    assert_smooth(xlput.option_greeks(kind, spots, 100, r, 0.25, 0.6, q, dividends).to_numpy())


@OPTIONS
def test_greeks_do_not_wobble_as_the_days_pass(kind, r, q, dividends):
    days = [
        xlput.option_greeks(kind, 96, 100, r, 0.25, 0.6 - t, q, later(dividends, t)).iloc[0]
        for t in np.arange(30) / 365
    ]
    assert_smooth(np.array(days))


@pytest.mark.parametrize(("kind", "S"), [("put", 80.0), ("call", 120.0)])
def test_greeks_with_no_volatility_agree_with_bumped_prices(kind, S):
    def price(S=S, r=0.03, dt=0.0):
        return xlput.option_price(kind, S, 100, r, 0.0, 0.6 - dt, 0.01, later(QUARTERLY, dt))

    found = xlput.option_greeks(kind, S, 100, 0.03, 0.0, 0.6, 0.01, QUARTERLY).iloc[0]
    assert found["delta"] == pytest.approx((price(S + 1e-3) - price(S - 1e-3)) / 2e-3)
    assert found["theta"] == pytest.approx((price(dt=1e-4) - price(dt=-1e-4)) / 2e-4 / 365)
    assert found["rho"] == pytest.approx((price(r=0.0301) - price(r=0.0299)) / 2e-2)


@pytest.mark.parametrize("option", [option for option, _ in CASH + DOUBLE[:3] + DOUBLE[4:]])
def test_implied_volatility_round_trips(option):
    kind, S, K, r, sigma, *rest = option
    price = xlput.option_price(*option)
    assert xlput.implied_vol(kind, price, S, K, r, *rest) == pytest.approx(sigma, abs=1e-5)


@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("put", (100, 0.05, 0.2, 60 / 365, 0, [(37 / 365, 0.5)])),  # its boundary is just back
        ("put", (100, -0.01, 0.15, 1.0, -0.04, [])),
        *((kind, terms) for kind, _, *terms in map(with_dividends, range(0, 120, 3))),
    ],
)
def test_the_greeks_agree_with_the_boundary(kind, terms):
    K, r, sigma, _, q, _ = terms
    sign, B = (1 if kind == "call" else -1), xlput.option_boundary(kind, *terms)
    if not 0 < B < np.inf:
        assert (xlput.option_greeks(kind, K, *terms)["gamma"] > 0).all()
        return
    spots = B * (1 - sign * np.array([-1e-9, 1e-9, 1e-5, 1e-4, 1e-3]))
    found = xlput.option_greeks(kind, spots, *terms)[["delta", "gamma", "theta", "vega", "rho"]]
    assert found.iloc[0].tolist() == [sign, 0, 0, 0, 0]
    assert found["gamma"][1] == pytest.approx(
        2 * sign * (q * B - r * K) / (sigma * B) ** 2, rel=1e-3
    )
    assert found["delta"][1] == pytest.approx(sign, abs=1e-4)
    assert (found.iloc[1:][["gamma", "theta"]] != 0).all(axis=None)


def test_the_layer_beside_a_boundary_that_has_just_come_back():
    """Against finite differences by others, which give a gamma of about 0.035."""
    found = xlput.option_greeks("put", 81.66, 100, 0.05, 0.2, 60 / 365, 0, [(37 / 365, 0.5)]).iloc[
        0
    ]
    assert found["gamma"] == pytest.approx(0.035, rel=0.05)
    assert found["vega"] > 0 > found["rho"]


def test_rho_beyond_the_far_boundary():
    """The price bends over a few percent of r there, so a difference needs small steps."""

    def price(r):
        return plain_scheme.price("put", 52.0, 100, r, 0.07, 1.66, -0.0277)

    found = xlput.option_greeks("put", 52.0, 100, -0.0153, 0.07, 1.66, -0.0277, fields="rho")
    expected = (price(-0.0153 + 2e-5) - price(-0.0153 - 2e-5)) / 4e-5 / 100
    assert found["rho"][0] == pytest.approx(expected, abs=2e-4)


def test_rho_where_a_quarter_s_interest_just_outweighs_its_dividend():
    """The boundary comes back just after each ex-date, far from any kink, and moves fast with r."""
    S, dividends = np.array([60.0, 65.0, 70.0]), [(0.206 + i / 4, 0.707) for i in range(5)]

    def price(r):
        return plain_scheme.price("put", S, 100, r, 0.223, 1.241, 0.0, dividends)

    found = xlput.option_greeks("put", S, 100, 0.0302, 0.223, 1.241, 0.0, dividends, fields="rho")
    expected = (price(0.0302 + 2e-5) - price(0.0302 - 2e-5)) / 4e-5 / 100
    assert found["rho"].to_numpy() == pytest.approx(expected, abs=2e-3)


def test_vega_is_smooth_in_sigma_where_two_boundaries_have_met():
    sigma = np.linspace(0.25, 0.26, 21)
    found = xlput.option_greeks("call", 144, 100, -0.084, sigma, 4.46, -0.049, fields="vega,volga")
    slopes = np.gradient(found["vega"], 100 * sigma, edge_order=2)
    assert xlput.option_boundary("call", 100, -0.084, 0.25, 4.46, -0.049) == np.inf
    assert found["volga"].to_numpy() == pytest.approx(slopes, abs=5e-5)


@pytest.mark.parametrize("dividends", [None, QUARTERLY])
def test_charm_at_the_strike_with_next_to_no_volatility_is_a_number(dividends):
    found = xlput.option_greeks("put", 100, 100, 0.0, 5e-324, 1.0, 0, dividends, "charm")
    assert np.isfinite(found["charm"][0])
