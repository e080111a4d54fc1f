"""Options on a rate curve, and with events."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import xlput
from tests import plain_scheme
from tests.markets import ACCURACY, REFERENCE, RISING, SIGMA_ACCURACY, fields, implied_vol, listed
from tests.plain_scheme import DAY, Option
from tests.stress import black_scholes
from xlput.formulas import FORMULAS
from xlput.pricing.greeks import FIELDS

PRICE, GREEKS, BOUNDARY, IV, STRIKE, INFO = (
    FORMULAS[f"AMOPT_{name}"] for name in ("PRICE", "GREEKS", "BOUNDARY", "IV", "STRIKE", "INFO")
)
GREEK_NAMES = ["price", "delta", "theta", "vega", "rho"]
EARNINGS = Option("put", 100.0, 100.0, 0.045, 0.6, 10 * DAY, events=[(3 * DAY, 0.08)])
MIXED = Option(
    "put", 97.0, 100.0, 0.02, 0.35, 1.2, 0.01, [(0.3, 1.0, 0.005)], "", RISING, [(0.2, 0.08)]
)


def from_forwards(*forwards):
    """A curve with one forward rate for each half-year."""
    years = 0.5 * np.arange(1, len(forwards) + 1)
    return list(zip(years, 0.5 * np.cumsum(forwards) / years, strict=True))


def on_forwards(kind, S, q, *forwards):
    curve = from_forwards(*forwards)
    return Option(kind, S, 100.0, curve[-1][1], 0.2, curve[-1][0], q, curve=curve)


def assert_agrees_with_the_plain_scheme(option):
    expected = plain_scheme.greeks(option)
    found = fields(option, GREEK_NAMES)
    for name in GREEK_NAMES:
        assert found[name].to_numpy() == pytest.approx(expected[name], abs=ACCURACY[name]), name


@pytest.mark.parametrize(("option", "row"), REFERENCE)
def test_the_reference_values(option, row):
    found = fields(option, list(ACCURACY)).iloc[0]
    for name, accuracy in ACCURACY.items():
        if not np.isnan(expected := getattr(row, name)):
            assert found[name] == pytest.approx(expected, abs=accuracy), name
    assert implied_vol(option, row.price) == pytest.approx(option.sigma, abs=SIGMA_ACCURACY)


@pytest.mark.parametrize("seed", range(24))
def test_prices_in_random_markets_agree_with_the_plain_scheme(seed):
    option = listed(seed)
    expected = plain_scheme.price(*option)
    assert xlput.option_price(*option) == pytest.approx(expected, abs=ACCURACY["price"])


SPOTS = np.array([85.0, 100.0, 115.0])
CHANGING_SIGN = {
    "a put's boundary appears": on_forwards("put", SPOTS, 0.0, -0.02, -0.005, 0.02, 0.04),
    "a put's boundary goes": on_forwards("put", SPOTS, 0.0, 0.06, 0.04, 0.005, -0.015),
    "a put's boundary splits": on_forwards("put", SPOTS, -0.03, 0.02, 0.005, -0.01, -0.015),
    "a put's two become one": on_forwards("put", SPOTS, -0.03, -0.015, -0.01, 0.005, 0.02),
    "a call's boundary goes": on_forwards("call", SPOTS, 0.0, -0.04, -0.03, -0.005, 0.01),
    "a call's boundary splits": on_forwards("call", SPOTS, -0.005, 0.01, -0.02, -0.04, -0.03),
}


@pytest.mark.parametrize("option", CHANGING_SIGN.values(), ids=CHANGING_SIGN)
def test_rates_may_change_sign(option):
    expected = plain_scheme.price(*option)
    assert xlput.option_price(*option) == pytest.approx(expected, abs=ACCURACY["price"])
    european = black_scholes(*option[:7])
    assert (expected - european).max() > 10 * ACCURACY["price"]


@pytest.mark.parametrize("option", CHANGING_SIGN.values(), ids=CHANGING_SIGN)
def test_the_greeks_where_rates_change_sign(sweep, option):
    assert_agrees_with_the_plain_scheme(option)


MILD = [0.044, 0.047, 0.042, 0.04]
_MILD_PUT = on_forwards("put", SPOTS, 0.0, *MILD)
STEPPED_THROUGH = {
    "a put": _MILD_PUT,
    "a call with a yield": on_forwards("call", SPOTS, 0.08, *MILD),
    "a put on a future": _MILD_PUT._replace(style="future"),
    "an escrow": _MILD_PUT._replace(dividends=[(0.7, 1.0), (1.7, 1.0)], style="escrowed"),
    "a call on a steep curve": on_forwards("call", SPOTS, 0.0, 0.01, 0.15, 0.02, 0.09)._replace(
        dividends=[(1.8, 5.0)]
    ),
}


@pytest.mark.parametrize("option", STEPPED_THROUGH.values(), ids=STEPPED_THROUGH)
def test_bends_within_a_stage_are_priced(option):
    expected = plain_scheme.price(*option)
    assert xlput.option_price(*option) == pytest.approx(expected, abs=ACCURACY["price"])
    flat = xlput.option_price(*option._replace(curve=[]))
    assert np.abs(expected - flat).max() > 10 * ACCURACY["price"]


@pytest.mark.parametrize("option", STEPPED_THROUGH.values(), ids=STEPPED_THROUGH)
def test_the_greeks_with_bends_within_a_stage(sweep, option):
    assert_agrees_with_the_plain_scheme(option)


def test_options_that_pass_different_bends_do_not_affect_each_other():
    terms = _MILD_PUT._replace(S=95.0, T=np.linspace(0.6, 2.0, 8))
    together = fields(terms, GREEK_NAMES).to_numpy()
    alone = [fields(terms._replace(T=T), GREEK_NAMES).to_numpy()[0] for T in terms.T]
    assert np.array_equal(together, alone)


def test_a_boundary_that_has_split_has_two_ends():
    option = on_forwards("put", 60.0, -0.04, 0.02, -0.015, -0.02)
    report = dict(INFO(*option))
    spots = np.outer([report["far boundary"], report["boundary"]], [0.98, 1.02]).ravel()
    time_value = plain_scheme.price(*option._replace(S=spots)) - (100 - spots)
    assert list(time_value > 1e-6) == [True, False, False, True]


@pytest.mark.parametrize("curve", [[(1, 0.03)], [(0.1, 0.05), (0.3, 0.05), (9, 0.05)]])
@pytest.mark.parametrize("dividends", [None, [(0.2, 1.0)]])
@pytest.mark.parametrize("style", ["american", "european"])
def test_a_flat_curve_changes_nothing(curve, dividends, style):
    option = ("put", 95.0, 100.0, 0.05, 0.3, 0.5, 0.01, dividends)
    late = [(0.6, 0.1), (-0.1, 0.1), (0.2, 0.0)]
    plain = xlput.option_greeks(*option, list(FIELDS), style)
    assert xlput.option_greeks(*option, list(FIELDS), style, curve, late).equals(plain)
    assert INFO(*option, style, curve, late) == INFO(*option, style)


def test_the_curve_is_shifted_to_give_r():
    higher = [(years, rate + 0.03) for years, rate in RISING]
    expected = pytest.approx(xlput.option_price(*MIXED), abs=1e-9)
    assert xlput.option_price(*MIXED._replace(curve=higher)) == expected


@pytest.mark.parametrize("style", ["european", "european future"])
def test_no_european_price_changes_but_its_decay_does(style):
    option = MIXED._replace(dividends=[], q=0.0, style=style)
    q = option.r if "future" in style else 0.0
    found = fields(option, ["price", "theta"]).iloc[0]

    def price(o):
        return black_scholes(*o[:6], o.r if q else 0.0)

    assert found["price"] == pytest.approx(price(option), abs=1e-12)
    decay = (price(option.older(0.01 * DAY)) - price(option.older(-0.01 * DAY))) / 0.02
    assert found["theta"] == pytest.approx(decay, abs=1e-8)


def test_before_earnings_only_the_diffusion_decays():
    assert fields(EARNINGS, "theta").iloc[0, 0] == pytest.approx(-0.064, abs=1e-3)


@pytest.mark.parametrize(
    "option",
    [MIXED, MIXED._replace(style="escrowed"), MIXED._replace(style="european escrowed")],
    ids=lambda option: option.style,
)
def test_second_order_greeks_keep_the_events_and_the_forward_rates(option):
    def slope(name, changed, step):
        up, down = (fields(changed(each), name).iloc[0, 0] for each in (step, -step))
        return (up - down) / (2 * step)

    def at_sigma(step):
        return option._replace(sigma=option.sigma + step)

    def at_spot(step):
        return option._replace(S=option.S + step)

    found = fields(option, "gamma,speed,vanna,volga,charm").iloc[0]
    assert found["gamma"] == pytest.approx(slope("delta", at_spot, 0.1), abs=1e-6)
    assert found["speed"] == pytest.approx(slope("gamma", at_spot, 0.1), abs=1e-6)
    assert found["vanna"] == pytest.approx(slope("delta", at_sigma, 0.005) / 100, abs=2e-5)
    assert found["volga"] == pytest.approx(slope("vega", at_sigma, 0.005) / 100, abs=5e-5)
    assert found["charm"] == pytest.approx(slope("delta", option.older, DAY) * DAY, abs=1e-5)


def test_volga_where_a_report_is_nearly_all_the_variance(sweep):
    def vega(step):
        return plain_scheme.greeks(option._replace(sigma=option.sigma + step))["vega"]

    option = Option("put", 100.0, 100.0, 0.06, 1.0, 0.25, events=[(0.02, 0.497)])
    expected = (vega(1e-3) - vega(-1e-3)) / 0.2
    assert fields(option, "volga").iloc[0, 0] == pytest.approx(expected, rel=0.03)


def test_with_next_to_no_diffusion_an_event_is_one_draw():
    """After the report a put is exercised at once or never."""
    years, move = 0.25, 0.1
    option = Option("put", 100.0, 100.0, 0.05, 1.00001 * move, 1.0, events=[(years, move)])
    expected = black_scholes("put", 100.0, 100.0, 0.05, move / years**0.5, years, 0.0)
    assert xlput.option_price(*option) == pytest.approx(expected, abs=ACCURACY["price"])


def test_without_volatility_a_put_waits_for_the_rate_to_turn():
    option = on_forwards("put", 50.0, 0.0, -0.04, 0.06)._replace(sigma=0.0)
    assert xlput.option_price(*option) == pytest.approx(100 * np.exp(0.02) - 50)


def test_the_boundary_is_where_the_plain_scheme_exercises():
    option = MIXED._replace(r=0.06, dividends=[])
    for years in (0.0, 0.1, 0.5):
        later = option.older(years)
        later = later._replace(curve=[point for point in later.curve if point[0] > 0])
        if years > option.events[0][0]:
            later = later._replace(sigma=option.diffusion())
        boundary = xlput.option_boundary("put", *option[2:8], later.T, *option[8:])
        spots = boundary * np.array([0.995, 1.005])
        time_value = plain_scheme.price(*later._replace(S=spots)) - (100 - spots)
        assert list(time_value > 1e-5) == [False, True]


def test_nobody_exercises_just_before_a_report():
    _, *rows = BOUNDARY("put", *EARNINGS[2:7], None, None, None, None, EARNINGS.events)
    tau, boundary = np.array(rows).T
    before = np.searchsorted(tau, 7 * DAY - 1e-9)
    after = xlput.put_boundary(100, 0.045, EARNINGS.diffusion(), 7 * DAY)
    assert len(rows) == 51
    assert tau[before - 1 : before + 1] == pytest.approx(7 * DAY, abs=1e-6)
    assert boundary[before - 1 : before + 1] == pytest.approx([after, 0.0], abs=2e-3)
    assert 0.0 < boundary[-1] < after


def test_a_calls_threshold_counts_the_report_that_follows_the_ex_date():
    def holding(S):
        variance = option.diffusion() ** 2 * 0.3 + 0.1**2
        return black_scholes("call", S - 4, 100, 0.05, (variance / 0.3) ** 0.5, 0.3, 0) - (S - 100)

    option = Option("call", 100, 100, 0.05, 0.3, 0.5, 0, [(0.2, 4.0)], events=[(0.3, 0.1)])
    expected = brentq(holding, 100, 200)
    assert fields(option, "threshold").iloc[0, 0] == pytest.approx(expected, abs=2e-3)


def test_what_holding_through_tomorrows_ex_date_loses():
    option = Option("call", 130, 100, 0.02, 0.3, 0.5, 0, [(DAY, 4.0)], "", RISING, [(0.3, 0.1)])
    later = option.older(DAY)
    loss = 30 - black_scholes("call", 126, 100, later.r, later.sigma, later.T, 0)
    advice = dict(INFO(*option))["advice"]
    assert advice == f"exercise today: holding through the ex-date loses {loss:.4g}"


def test_a_european_put_is_the_mean_over_the_move_and_a_cash_dividend():
    """The event comes first, and all the diffusion after the drop."""

    def after(z):
        S = 100 * np.exp(0.2 * z - 0.02) - 5.0
        return black_scholes("put", S, 100, 0.0, 0.3, 1.0, 0) * np.exp(-z * z / 2)

    soon = 1e-9
    option = Option("put", 100, 100, 0.0, np.hypot(0.3, 0.2), 1.0, 0, [(2 * soon, 5.0)], "E")
    expected = quad(after, -8, 8)[0] / np.sqrt(2 * np.pi)
    found = xlput.option_price(*option._replace(events=[(soon, 0.2)]))
    assert found == pytest.approx(expected, abs=ACCURACY["price"])


def test_every_formula_reads_them_from_ranges():
    option, row = REFERENCE[25]
    kind, S, K, r, sigma, T, q, dividends, style, curve, events = option
    blank = [None, ""]
    market = style, [blank, *map(list, reversed(curve)), blank], [*map(list, events), blank]
    assert PRICE(*option[:8], *market) == pytest.approx(row.price, abs=ACCURACY["price"])
    assert GREEKS(*option[:8], "rho", *market) == [[pytest.approx(row.rho, abs=ACCURACY["rho"])]]
    found = IV(kind, row.price, S, K, r, T, q, dividends, *market)
    assert found == pytest.approx(sigma, abs=SIGMA_ACCURACY)
    found = STRIKE(kind, row.delta, S, r, sigma, T, q, dividends, *market)
    assert found == pytest.approx(K, abs=2e-3)


def test_a_price_under_what_the_events_give_has_no_volatility():
    lowest = dict(INFO(*EARNINGS))["lowest price"]
    one_draw = black_scholes("put", 100, 100, 0.045, 0.08 / (3 * DAY) ** 0.5, 3 * DAY, 0)
    assert lowest == pytest.approx(one_draw, abs=1e-3)
    found = IV("put", [[lowest - 0.01, lowest + 0.01]], 100, 100, 0.045, EARNINGS.T, *EARNINGS[6:])
    assert found == [["#NUM!", pytest.approx(0.08 / EARNINGS.T**0.5, abs=2e-3)]]


def test_a_result_does_not_depend_on_what_else_the_call_prices():
    rng = np.random.default_rng(0)
    many = MIXED._replace(
        kind=rng.choice(["put", "call"], 12),
        r=rng.uniform(-0.01, 0.05, 12),
        T=rng.uniform(0.1, 2.0, 12),
        style=rng.choice(["american", "escrowed", "european"], 12),
    )
    together = fields(many, list(FIELDS)).to_numpy()
    for i, row in enumerate(together):
        xlput.clear_cache()
        one = many._replace(kind=many.kind[i], r=many.r[i], T=many.T[i], style=many.style[i])
        np.testing.assert_array_equal(fields(one, list(FIELDS)).to_numpy()[0], row)
