"""The chances of ending in the money, of touching the strike, and of early exercise."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr

import xlput
from tests import plain_scheme
from tests.markets import ACCURACY, RISING, fields, listed, simulated
from tests.plain_scheme import DAY, Option
from tests.stress import black_scholes
from xlput.formulas import FORMULAS
from xlput.pricing import chances

NAMES = ["prob_itm", "prob_touch", "prob_early"]


def found(option):
    return fields(option, NAMES).iloc[0].tolist()


def reaches(distance, drift, std_dev):
    """The chance that Brownian motion rises by `distance` at some time."""
    mirrored = np.exp(2 * drift * distance / std_dev**2) * ndtr((-distance - drift) / std_dev)
    return ndtr((drift - distance) / std_dev) + mirrored


@pytest.mark.parametrize("events", [(), [(0.2, 1e-6)]], ids=["closed form", "histogram"])
@pytest.mark.parametrize(("kind", "S"), [("call", 90.0), ("put", 115.0), ("put", 100.5)])
def test_the_first_two_have_closed_forms_where_nothing_happens(kind, S, events):
    option = Option(kind, S, 100.0, 0.05, 0.3, 0.5, 0.01, events=events)
    sign = 1 if kind == "call" else -1
    distance, drift = sign * np.log(100 / S), sign * (0.04 - 0.3**2 / 2) * 0.5
    std_dev = 0.3 * 0.5**0.5
    expected = [ndtr((drift - distance) / std_dev), reaches(distance, drift, std_dev)]
    assert found(option)[:2] == pytest.approx(expected, abs=1e-4 if events else 1e-12)


@pytest.mark.parametrize("seed", range(16))
def test_the_first_two_agree_with_a_simulation(seed):
    option = listed(seed)
    S = 100 * np.exp((0.6 if option.kind == "put" else -0.6) * option.sigma * option.T**0.5)
    result = fields(option._replace(S=S), NAMES[:2]).iloc[0]
    for name, expected in simulated(option, S).items():
        assert result[name] == pytest.approx(expected, abs=ACCURACY[name]), name


def test_a_put_whose_spot_has_dropped_to_zero_is_in_the_money():
    put = Option("put", 110.0, 100.0, 0.02, 0.3, 1.0, 0.0, [(0.1, 500.0)], "european")
    assert found(put) == [1, 1, 0]
    assert found(put._replace(kind="call", S=20.0)) == pytest.approx([0, 0, 0], abs=1e-6)


@pytest.mark.parametrize(
    "option",
    [
        Option("put", 100.0, 100.0, 0.05, 0.2, 0.5),
        Option("put", 98.0, 100.0, 0.05, 0.3, 4 * DAY),
        Option("call", 105.0, 100.0, 0.02, 0.3, 1.0, 0.06),
        Option("call", 105.0, 100.0, 0.05, 0.3, 0.5, style="future"),
        Option("put", 90.0, 100.0, -0.01, 0.15, 1.0, -0.04),
        Option("put", 95.0, 100.0, 0.04, 0.3, 0.8, 0, [(0.3, 1.0)], "escrowed", RISING),
        Option("call", 90.0, 100.0, 0.04, 1.2, 0.2, 3.0, style="hard to borrow"),
    ],
)
def test_early_exercise_agrees_with_the_plain_scheme(option):
    expected = plain_scheme.prob_early(option)
    assert 0.02 < expected < 0.98
    assert found(option)[2] == pytest.approx(expected, abs=ACCURACY["prob_early"])


@pytest.mark.parametrize("years", [0.2, 0.5 - DAY / 2, 0.5], ids=["early", "last day", "expiry"])
def test_a_call_is_assigned_if_it_is_over_its_threshold_on_the_ex_date(years):
    def holding(S):
        return black_scholes("call", S - 2, 100, 0.05, 0.2, 0.5 - years, 0) - (S - 100)

    threshold = brentq(holding, 99, 300) if years < 0.5 else 100
    expected = ndtr((np.log(102 / threshold) + 0.03 * years) / (0.2 * years**0.5))
    option = Option("call", 102.0, 100.0, 0.05, 0.2, 0.5, 0.0, [(years, 2.0)])
    assert found(option)[2] == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        (Option("put", 60.0, 100.0, 0.05, 0.2, 0.5), [None, 1, 1]),  # it is best now
        (Option("put", 100.0, 100.0, 0.05, 0.2, 0.5, style="E"), [None, 1, 0]),
        (Option("call", 150.0, 100.0, 0.05, 0.2, 0.5), [None, 1, 0]),  # it never is
        (Option("call", 150.0, 100.0, 0.05, 0.2, 0.5, 0, [(0.1, 0.01)]), [None, 1, 0]),
        (Option("put", 90.0, 100.0, 0.05, 0.2, DAY / 2), [1, 1, 0]),  # its last day has begun
        (Option("put", 90.0, 100.0, 0.05, 0.2, 0.0), [1, 1, 0]),
        (Option("put", 92.0, 100.0, 1e-322, 0.002, 10.0), [1, 1, 0]),  # its interest underflows
        (Option("call", 90.0, 100.0, 0.05, 0.2, 0.0), [0, 0, 0]),
        (Option("call", 99.0, 100.0, 0.05, 0.0, 1.0), [1, 1, 0]),
        (Option("put", 101.0, 100.0, 0.05, 0.0, 1.0), [0, 0, 0]),
        (Option("put", 101.0, 100.0, 0.05, 0.0, 1.0, 0, [(0.1, 3.0)]), [0, 1, 1]),
    ],
)
def test_certainties(option, expected):
    for chance, certain in zip(found(option), expected, strict=True):
        assert certain is None or chance == pytest.approx(certain, abs=1e-6)


def test_the_papers_formula_has_them_too():
    expected = plain_scheme.prob_early(Option("put", 100.0, 100.0, 0.05, 0.2, 0.5))
    ((chance,),) = FORMULAS["AMPUT_GREEKS"](100, 100, 0.05, 0.2, 0.5, None, None, "prob_early")
    assert chance == pytest.approx(expected, abs=ACCURACY["prob_early"])


def test_they_cost_nothing_unless_asked_for(monkeypatch):
    asked = []
    for name in NAMES:
        monkeypatch.setitem(chances._FINDERS, name, lambda o, name=name: asked.append(name) or o.T)
    option = ("put", 100, 100, 0.05, 0.2, 0.5, 0, [(0.2, 1.0)])
    xlput.option_greeks(*option)
    FORMULAS["AMOPT_INFO"](*option)
    xlput.option_greeks(*option, "price,prob_touch")
    assert asked == ["prob_touch"]
