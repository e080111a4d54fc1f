"""The Strategy sheet in LibreOffice, against QuantLib's prices and payoffs worked out here."""

from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

from tests import plain_scheme
from tests.workbook.support import (
    STRATEGY,
    TODAY,
    black_scholes,
    expected_price,
    numbers_shown,
    series,
    slope,
)
from xlput.workbook.sheets.trading.strategy.starting_points import STARTING_POINTS

LEGS = "Strategy!A18:G25"
EXPIRY = TODAY + 178
HOLIDAYS = (4, 11, 28, 56, 95, 161, 179, 196)  # New York's, in days from the sample date


@pytest.fixture
def typed(typed):
    """On the stock that pays nothing, unless a test chooses another."""
    return partial(typed, Strategy_Underlying="ALFA", Strategy_Expiry=EXPIRY)


def own(*legs, **inputs):
    return {"Starting_point": "own legs", LEGS: [list(leg) for leg in legs], **inputs}


def break_evens(book):
    return [cell for cell in book.get("Break_evens")[0] if isinstance(cell, float)]


@pytest.mark.parametrize("name", [name for name in STARTING_POINTS if "own" not in name][:-1])
@pytest.mark.parametrize("lots", [1, -2])
def test_each_starting_point_has_its_payoffs_extremes_and_break_evens(typed, name, lots):
    book = typed(Starting_point=name, Lots=lots)
    assert book.errors() == {}
    spots = np.linspace(0, 1000, 200_001)
    gains = np.zeros_like(spots)
    for kind, quantity, K, *_ in book.get("Strategy!I18:L25"):
        if kind == "shares":
            gains += quantity * (spots - 98)
        elif kind:
            payoff = np.maximum((spots - K) * (1 if kind == "call" else -1), 0)
            gains += 100 * quantity * (payoff - expected_price(kind=kind, K=K))
    far = gains[-1] - gains[-2]
    for cell, sign, extreme in ("Greatest_profit", 1, max), ("Greatest_loss", -1, min):
        wanted = "unlimited" if sign * far > 1e-6 else approx(extreme(gains), abs=0.05)
        assert book.get(cell) == wanted
    assert break_evens(book) == approx(spots[1:][np.diff(gains > 0)], abs=0.006)


def test_a_calendar_is_valued_with_its_later_leg_alive(typed):
    book = typed(Starting_point="calendar")
    cost = black_scholes("call", 98, T=206 / 365) - black_scholes("call", 98)

    sigma = 0.25 * (206 / 28 * on_the_clock(178, 206) / on_the_clock(0, 206)) ** 0.5

    def gain(S):
        return 100 * (black_scholes("call", S, sigma=sigma, T=28 / 365) - max(S - 100, 0) - cost)

    assert break_evens(book) == approx([brentq(gain, 50, 100), brentq(gain, 100, 200)], abs=1e-4)
    assert book.get("Greatest_profit") == approx(gain(100))
    assert book.get("Greatest_loss") == approx(-100 * cost)


def test_eight_legs_with_their_own_terms(typed):
    quote = expected_price(K=95, sigma=0.4, T=60 / 365)
    legs = [
        ("P", -3, 95, TODAY + 60, None, quote),
        ("stock", 150, None, None, None, None, 90),
        *(("call", (-1) ** n, 100 + 5 * n, None, 0.2 + n / 100, None, 3) for n in range(6)),
    ]
    book = typed(**own(*legs, Multiplier=50))
    options = [(-150, {"K": 95, "sigma": 0.4, "T": 60 / 365})]
    options += [(50 * n, {"kind": "call", "K": K, "sigma": s}) for _, n, K, _, s, *_ in legs[2:]]
    value = 150 * 98 + sum(units * expected_price(**terms) for units, terms in options)
    assert book.get("Net_cost") == approx(-150 * quote + 150 * 90)
    assert book.get("Net_profit") == approx(value - book.get("Net_cost"), abs=0.02)
    for greek, term, unit, of_shares in (
        ("delta", "S", 1, 150),
        ("theta", "T", -1 / 365, 0),
        ("vega", "sigma", 0.01, 0),
        ("rho", "r", 0.01, 0),
    ):
        net = of_shares + unit * sum(units * slope(term, **terms) for units, terms in options)
        assert book.get(f"Net_{greek}") == approx(net, abs=0.02), greek
    assert book.get("Last_stop") == TODAY + 60


def on_the_clock(first, last):
    """Between the closes of two days, counted from the sample's Monday."""
    return sum(0.1 if day % 7 > 4 or day in HOLIDAYS else 1 for day in range(first + 1, last + 1))


def aged(days, sigma=0.25):
    """The term and volatility of an option of the sample's expiry, some days on."""
    T = (178 - days) / 365
    variance = sigma**2 * 178 / 365 * on_the_clock(days, 178) / on_the_clock(0, 178)
    return {"T": T, "sigma": (variance / T) ** 0.5 if T else sigma}


def test_ex_dates_come_nearer_and_shares_are_paid(typed):
    dividends = [(-5, 9.0), (45, 3.0), (119, 3.0), (400, 9.0)]
    book = typed(dividends, "Strategy_", Starting_point="protective put", Spot_step=0.02)

    def worth(days, S):
        coming = [((day - days) / 365, 3.0) for day in (45, 119) if day > days]
        return S + 3 * (2 - len(coming)) + expected_price(coming, S=S, K=95, **aged(days))

    days = [int(each - TODAY) for each in book.get("Map_labels")[0]]
    assert (days[0], days[-1], book.get("Map_marks")[0][days.index(45)]) == (0, 178, "ex-dividend")
    assert all(on_the_clock(day - 1, day) == 1 for day in days)
    for row, S in ((0, 98 * 1.1), (7, 98 * 0.96)):
        gains = [100 * (worth(day, S) - worth(0, 98)) for day in days]
        assert book.get("Heat_map")[row] == approx(gains, abs=0.5)


def test_a_straddle_keeps_its_earnings_until_the_report(typed):
    report = {"Strategy_Earnings": TODAY + 170, "Strategy_Move": 0.1}
    book = typed(Starting_point="straddle", Strategy_Exercise_style="european", **report)

    def straddle(days, jump):
        diffusion = (0.25**2 - 0.1**2 * 365 / 178) ** 0.5
        sigma, T = aged(days, diffusion)["sigma"], (178 - days) / 365
        terms = {"sigma": (sigma**2 + jump**2 / T) ** 0.5, "T": T}
        return 100 * sum(black_scholes(kind, 98, **terms) for kind in ("put", "call"))

    shown = dict(zip(book.get("Map_marks")[0], book.get("Heat_map")[5], strict=True))
    cost = straddle(0, 0.1)
    assert shown["before earnings"] == approx(straddle(170, 0.1) - cost)
    assert shown["after earnings"] == approx(straddle(171, 0) - cost)
    assert book.get("Chosen") == TODAY + 171


def test_a_short_puts_chances_and_margin(typed):
    book = typed(**own(("put", -2, 90), ("put", 0, 80), ("put", 1, 50)))
    early = plain_scheme.prob_early(plain_scheme.Option("put", 98, 90, 0.05, 0.25, 178 / 365))
    assert book.get("Used_assigned_early")[:3] == [[approx(early, abs=2e-3)], [""], [""]]

    def value(S):
        return 100 * (expected_price(S=S, K=50) - 2 * expected_price(S=S, K=90))

    assert book.get("Net_margin") == approx(value(98) - value(98 * 0.85), abs=0.05)
    level = 90 + value(98) / 200
    d2 = (np.log(98 / level) + (0.05 - 0.25**2 / 2) * 178 / 365) / (0.25 * (178 / 365) ** 0.5)
    assert book.get("Chance_of_profit") == approx(norm.cdf(d2), abs=1e-4)
    tomorrow = 100 * (expected_price(K=50, **aged(1)) - 2 * expected_price(K=90, **aged(1)))
    assert book.get("Net_decay") == approx(tomorrow - value(98), abs=0.01)


def test_the_heat_map_by_volatility_and_the_chart(typed):
    book = typed(Starting_point="long put", Heat_map_by="volatility", Volatility_step=0.1)
    price, spots = expected_price(), np.ravel(book.get("Map_spots"))
    volatilities = [0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65]
    gains = [[100 * (expected_price(S=S, sigma=s) - price) for s in volatilities] for S in spots]
    np.testing.assert_allclose(np.array(book.get("Heat_map"))[:, 2:], gains, atol=0.03)
    assert book.get("Heat_map")[5][0] == approx(100 * (2 - price), abs=0.01)
    chosen = int(book.get("Chosen") - TODAY)
    for drawn, days in zip(series(book, "Profit", "Strategy"), (0, chosen, 178), strict=True):
        ticks = [float(label) for label in drawn["x"][::10]]
        gains = [100 * (expected_price(S=S, **aged(days)) - price) for S in ticks]
        assert drawn["y"][::10] == approx(gains, abs=0.03)


def test_the_last_hours_are_split_into_parts(typed):
    book = typed(**own(("put", 1, 98)), Strategy_Expiry=TODAY, Strategy_Time_of_day=11.5 / 24)
    hours = [4.5, *(16 - 24 * (each % 1) for each in book.get("Map_labels")[0][1:-1]), 0]
    assert len(set(hours)) == 9
    prices = np.array([expected_price(K=98, T=each / 8760) for each in hours])
    assert book.get("Heat_map")[5] == approx(100 * (prices - prices[0]), abs=0.01)


@pytest.mark.parametrize(
    ("name", "typed_size", "size"), [("ALFA", None, 100), ("/ES", None, 50), ("/ES", 5.0, 5)]
)
def test_the_multiplier_is_the_listings_unless_it_is_typed(typed, name, typed_size, size):
    market = {"Market!A24:C24": [["/ES", 6050.0, 0.15]]}
    book = typed(
        Strategy_Underlying=name, Starting_point="long put", Multiplier=typed_size, **market
    )
    assert book.get("Net_cost") == approx(size * book.get("Used_price")[0][0])


def test_a_leg_may_have_its_own_expiry_time_and_need_no_other_volatility(typed):
    quote = expected_price(K=98, T=0.5 / 8760)
    leg = ("put", 1, 98, TODAY + 9.5 / 24, None, quote)
    book = typed(
        **own(leg), Strategy_Time_of_day=9 / 24, Strategy_Underlying=None, Strategy_Spot=98.0
    )
    assert (book.get("Strategy!M18"), book.errors()) == (approx(0.25, abs=1e-4), {})


@pytest.mark.parametrize(
    ("dividends", "leg", "said"),
    [
        ([], ("put", 1, 98, TODAY), "It expires today"),
        ([(1, 3.0)], ("call", -1, 80), "A call is exercised before the next ex-date"),
    ],
)
def test_what_the_figures_leave_out_is_said(typed, dividends, leg, said):
    book = typed(dividends, "Strategy_", **own(leg, ("shares", 100)))
    assert said in book.get("Strategy!A3")


@pytest.mark.parametrize(
    "inputs",
    [
        own(("shares", -100)),
        own(("put", 1, 100), ("put", -1, 100)),
        {"Strategy!A18:B18": [[None, 0]]},
        {"Strategy_Expiry": TODAY},
        {"Strategy_Exercise_style": "future", "Strategy_Spot": 6012.25},
        {"Strategy_Spot": 0.31, "Strategy_Volatility": 1.5},
        {"Strategy_Volatility": 0.0},
        {
            "Strategy_Underlying": "VIX",
            "Market!A24:K24": [["VIX", 19.0, 0.9, *[None] * 7, "future"]],
        },
        {"Chosen_date": EXPIRY + 9},
    ],
)
def test_no_ordinary_state_shows_an_error(typed, inputs):
    book = typed(**inputs)
    assert (book.get("Strategy_Problem"), book.errors()) == ("", {})


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"Multiplier": 0.0}, "Multiplier: give a number above 0"),
        ({"Starting_point": "jade lizard"}, "Starting point: choose from the list"),
        ({"Spot_step": 2.5}, "Spot step: give a step"),
        ({"Strike_step": 50.0}, "Legs: give each option a strike above 0"),
        ({"Strategy_Spot": "=1/0"}, "Spot: give a number"),
        ({"Strategy_Exercise_style": "future", "Strategy_Underlying": "BRAVO"}, "Cannot price: "),
        (own(), "Legs: choose a starting point"),
        (own(("put", 1)), "Legs: give each option a strike"),
        (own(("put", None, 100)), "Legs: give each a quantity"),
        (own(("put", 1, 100), (None, 1, 90)), "Legs: give each a kind"),
        (own(("bond", 1)), "Legs, kind: choose put, call or shares"),
        (own(("put", 1, 100, TODAY - 1)), "Legs: an expiry is before"),
        (own(("put", 1, 100, None, 25.0)), "Legs, volatility: give a volatility"),
        (own(("put", 1, 150, None, None, 1.0)), "Cannot price: leg 1: "),
        (
            {"Strategy_Underlying": None, "Strategy_Spot": 98.0},
            "Legs: give each option a volatility",
        ),
        ({"Strategy!G18": 0.5}, "Legs: type the strike beside"),
        (own(("put", 1, 100, None, None, None, "=NA()")), "Legs, entry: give a number"),
    ],
)
def test_a_bad_input_gives_its_reason_and_stops_this_sheet_alone(typed, inputs, cause):
    book = typed(**inputs)
    assert book.get("Strategy!A3").startswith(cause)
    assert numbers_shown(book, STRATEGY) == []
    assert book.get("Model_price") == approx(expected_price(), abs=1e-4)


def test_a_series_root_takes_the_market_and_the_multiplier_of_its_index(typed):
    """The expiry is a third Friday, on which SPXW lives until the close."""
    legs = own(("call", 2, 6000), Strategy_Underlying="SPXW", Strategy_Expiry=TODAY + 25)
    price = black_scholes("call", 6000, K=6000, sigma=0.16, T=25 / 365, q=0.015)
    assert typed(**legs).get("Net_value") == approx(200 * price)
