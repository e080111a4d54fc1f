import math

import pytest

from tests.markets import ACCURACY, REFERENCE, SIGMA_ACCURACY
from tests.support import run_xlput

PUT = "-S 100 -K 100 -r 5% -T 0.5"


def price(capsys, words):
    status, output, _ = run_xlput(capsys, "price", *words.split())
    assert status == 0
    return {line[:13].strip(): line[13:].strip() for line in output.splitlines()}


def figure(rows, name):
    return float(rows[name].split()[0])


def test_a_put_gets_price_greeks_and_boundary(capsys):
    rows = price(capsys, f"{PUT} --sigma 20% --h 0.01 --tol 1e-8")
    assert {"delta", "gamma", "speed", "theta", "vega", "rho"} < set(rows)
    assert figure(rows, "price") == pytest.approx(4.6556844, abs=1e-4)
    assert figure(rows, "boundary") == pytest.approx(83.919615, abs=1e-3)
    assert "front-fixing" in rows["method"]


@pytest.mark.parametrize(
    ("words", "name", "expected", "tolerance"),
    [
        ("--kind call -S 100 -K 100 -r 0 --vol 0.2 -T 1 -q 2%", "price", 7.110809, 1e-5),
        ("-S 36 -K 40 -r -1.2% --sigma 0.2 -T 1", "price", 5.795076, 1e-6),
        (
            "-S 292.75 -K 200 -r 0.016 -T 316/365 -q 0.018 --price 1.540983",
            "implied vol",
            0.2639,
            1e-5,
        ),
        (
            "-S 97.52 -K 100 -r 0.062 --sigma 0.3 -T 20/365 --dividend 8/365:2.24",
            "price",
            5.54271,
            5e-4,
        ),
    ],
)
def test_other_options(capsys, words, name, expected, tolerance):
    assert figure(price(capsys, words), name) == pytest.approx(expected, abs=tolerance)


def test_a_dividend_after_expiry_is_pointed_out(capsys):
    assert price(capsys, f"{PUT} --sigma 0.2 --dividend 30:1")["dividends"] == "0 of 1 by expiry"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"price {PUT} --sigma 20", "sigma = 20 means 2000%"),
        (f"price {PUT} --sigma abc", "'abc' is not a number"),
        (f"price {PUT} --sigma 1/0", "'1/0' is not a number"),
        (f"price {PUT}", "--sigma, or --price"),
        (f"price {PUT} --price 200", "200"),
        (f"price {PUT} --sigma 0.2 --kind [b]straddle", "'[b]straddle' is unknown"),
        (f"price {PUT} --sigma 0.2 --kind call --h 0.01", "--h and --tol"),
        (f"price {PUT} --sigma 0.2 --dividend 1.5", "YEARS:AMOUNT"),
        (f"price {PUT} --sigma 0.2 --dividend 0.1:2%", "--yield"),
        (f"price {PUT} --sigma 0.2 -q 3", "type 3% or 0.03"),
        (f"price {PUT} --sigma 0.2 --curve 1:4.3", "type 4.3%"),
        (f"price {PUT} --sigma 0.2 --curve 4%", "YEARS:RATE"),
        (f"price {PUT} --sigma 0.2 --event 0.1:30%", "exceed the variance"),
        (f"price {PUT} --sigma 0.2 --event 0.1:3% --h 0.01", "--h and --tol"),
        ("price -S 100 -K 100 -T 0.5 --sigma 0.2", "--rate, or --curve"),
        ("price --sigma 0.2", "--spot"),
        ("prise", "prise"),
    ],
)
def test_a_mistake_gets_one_line_and_a_failing_status(capsys, words, message):
    status, output, error = run_xlput(capsys, *words.split())
    assert (status, output, error.count("\n")) == (2, "", 1)
    assert message in error


def test_a_put_whose_dividend_falls_after_expiry_is_plain_as_it_is_in_a_batch(capsys):
    rows = price(capsys, f"{PUT} --sigma 20% --h 0.01 --dividend 0.6:1")
    assert "front-fixing" in rows["method"]
    assert figure(rows, "price") == pytest.approx(4.6556844, abs=1e-4)


def test_a_style_the_last_day_to_exercise_and_doubts(capsys):
    index = "-S 6000 -K 6600 -r 5% --sigma 16% -T 361/365 -q 1.3% --style european"
    assert figure(price(capsys, index), "price") == pytest.approx(592.07, abs=5e-3)
    call = "--kind call -S 110 -K 100 -r 5% --sigma 20% -T 30/365 --dividend 1/365:1"
    rows = price(capsys, call)
    assert rows["advice"].startswith("exercise today")
    assert {"threshold", "vanna", "volga", "charm"} < set(rows)
    assert "900%" in price(capsys, f"{PUT} --sigma 9")["doubts"]


def test_a_spacing_that_is_named_is_not_taken_for_a_yield(capsys):
    assert "doubts" not in price(capsys, f"{PUT} --sigma 20% --h 0.01")


def test_a_curve_events_and_every_kind_of_dividend(capsys):
    """Rows of tests/data/market.csv."""
    for option, row in (REFERENCE[place] for place in (0, 13, 18, 25, 31)):
        words = f"--kind {row.kind} -S {row.S} -K {row.K} -r {row.r} -T {row.days}/365"
        words += f" --style {row.style} --chances"
        for flag, rows in ("dividend", option.dividends), ("curve", option.curve):
            words += "".join(f" --{flag} {':'.join(map(str, each))}" for each in rows)
        words += "".join(f" --event {years}:{100 * move}%" for years, move in option.events)
        found = price(capsys, f"{words} --sigma {row.sigma}")
        for name, accuracy in ACCURACY.items():
            if not math.isnan(expected := getattr(row, name)):
                assert figure(found, name) == pytest.approx(expected, abs=accuracy)
        found = price(capsys, f"{words} --price {row.price}")
        assert figure(found, "implied vol") == pytest.approx(row.sigma, abs=SIGMA_ACCURACY)


def test_a_curve_gives_the_rate_and_the_chances_are_asked_for(capsys):
    rows = price(capsys, "-S 100 -K 100 --sigma 20% -T 1.5 --curve 1:4% --curve 2:3%")
    assert figure(rows, "rate") == pytest.approx(0.05 / 1.5, abs=1e-6)
    assert "prob_early" not in rows


def test_a_flat_curve_leaves_a_put_with_the_papers_method(capsys):
    assert price(capsys, f"{PUT} --sigma 20% --curve 1:5%") == price(capsys, f"{PUT} --sigma 20%")


def test_a_percent_sign_asks_for_a_high_yield(capsys):
    rows = price(capsys, "-S 214.06 -K 215 -r 2.3% --sigma 120% -T 177/365 -q 130%")
    assert figure(rows, "price") == pytest.approx(114.99, abs=5e-3)
