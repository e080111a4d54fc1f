"""Options in markets with rate curves, events and every kind of dividend."""

from itertools import pairwise

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

import xlput
from tests.plain_scheme import Option
from tests.support import reference

# Per 100 of strike.
ACCURACY = {
    "price": 2e-4,
    "delta": 5e-5,
    "theta": 1e-4,
    "vega": 2e-4,
    "rho": 2e-4,
    "prob_itm": 1e-3,
    "prob_touch": 2e-3,
    "prob_early": 3e-3,
}
SIGMA_ACCURACY = 5e-5
SPOTS = np.linspace(70.0, 140.0, 15)
TENORS = np.array([30, 91, 182, 365, 730, 1095]) / 365
RISING = list(zip(TENORS, [0.002, 0.004, 0.009, 0.015, 0.023, 0.024], strict=True))


def _rows(text):
    """From day:figure or day:cash:share."""
    rows = (entry.split(":") for entry in text.split()) if isinstance(text, str) else ()
    return [(int(day) / 365, *map(float, figures)) for day, *figures in rows]


def _reference(row):
    terms = row.kind, row.S, row.K, row.r, row.sigma, row.days / 365, row.q
    return Option(*terms, _rows(row.dividends), row.style, _rows(row.curve), _rows(row.events))


# (option, its row of results)
REFERENCE = [(_reference(row), row) for row in reference("market").itertuples()]


def fields(option, names):
    """xlput's, as a DataFrame."""
    return xlput.option_greeks(*option[:8], names, *option[8:])


def implied_vol(o, price):
    return xlput.implied_vol(o.kind, price, o.S, o.K, o.r, o.T, *o[6:])


def _curve(rng):
    """One in three starts or ends below zero."""
    ends = rng.uniform(0.0, 0.06, 2)
    if rng.random() < 1 / 3:
        ends[rng.integers(2)] = -rng.uniform(0.0, 0.015)
    weights = np.exp(-TENORS / rng.uniform(0.3, 2.0))
    rates = ends[1] + (ends[0] - ends[1]) * weights + rng.normal(0.0, 0.001, TENORS.size)
    return list(zip(TENORS, rates, strict=True))


def listed(seed):
    """A week to three years. Each of a curve, earnings, dividends and a yield is there or not."""
    rng = np.random.default_rng(seed)
    T = np.exp(rng.uniform(np.log(7 / 365), np.log(3.0)))

    def quarterly():
        return np.arange(rng.uniform(min(0.002, T / 2), min(T, 0.25)), T, 0.25)

    curve = _curve(rng) if rng.random() < 0.7 else []
    r = xlput.zero_rate(T, curve) if curve else rng.uniform(0.0, 0.08)
    move = rng.uniform(0.02, 0.15)
    events = [(t, move) for t in quarterly()] if rng.random() < 0.7 else []
    sigma = np.hypot(rng.uniform(0.1, 0.6), move * np.sqrt(len(events) / T))
    cash, share = rng.uniform(0.1, 2.0) * np.array([[1, 0], [0, 0.01], [1, 0.01]])[rng.integers(3)]
    dividends = [(t, cash, share) for t in quarterly()] if rng.random() < 0.6 else []
    style = rng.choice(["american", "escrowed", "european"], p=[0.6, 0.3, 0.1])
    q = rng.choice([0.0, rng.uniform(-0.03, 0.08)])
    if rng.random() < 0.1:
        q, dividends, style = 0.0, [], "future"
    kind = ("put", "call")[seed % 2]
    return Option(kind, SPOTS, 100.0, r, sigma, T, q, dividends, str(style), curve, events)


def _normals(o):
    """One array for each period and event. The best of Sobol's dimensions goes to their sum."""
    std_devs = []
    for start, end in pairwise(o.dates()):
        std_devs.append(o.diffusion() * np.sqrt(end - start))
        if end in o.moves():
            std_devs.append(o.moves()[end])
    sample = qmc.Sobol(len(std_devs), seed=0).random_base2(17)
    rotation, _ = np.linalg.qr(np.column_stack([std_devs, np.eye(len(std_devs))]))
    return iter(rotation @ ndtri(np.clip(sample, 1e-12, 1 - 1e-12)).T)


def simulated(o, S):
    """The chances of ending in the money and of touching the strike, from Sobol paths.

    Between two dates a path touches with the chance of a Brownian bridge.
    """
    dates = o.dates()
    normals = _normals(o)
    side = -1.0 if o.kind == "call" else 1.0

    def shock(std_dev):
        return np.exp(std_dev * next(normals) - std_dev**2 / 2)

    def distance(risky, escrow):
        return np.maximum(side * np.log(np.maximum(risky, 1e-300) / (o.K - escrow)), 0.0)

    risky = S - o.escrow(0.0, 0.0)
    clear = 1.0
    for start, end in pairwise(dates):
        std_dev = o.diffusion() * np.sqrt(end - start)
        before = distance(risky, o.escrow(start, start))
        risky = risky * np.exp(o.growth(end) - o.growth(start)) * shock(std_dev)
        clear *= -np.expm1(-2 * before * distance(risky, o.escrow(end, start)) / std_dev**2)
        cash, share = o.drops().get(end, (0.0, 0.0))
        risky = np.maximum(risky * (1 - share) - cash * ("escrowed" not in o.style), 0.0)
        if end in o.moves():
            risky = risky * shock(o.moves()[end])
    is_out = distance(risky, 0.0) > 0.0
    return {"prob_itm": 1 - is_out.mean(), "prob_touch": 1 - (clear * is_out).mean()}
