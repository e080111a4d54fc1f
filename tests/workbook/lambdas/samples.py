"""Options from the whole range that docs/lambda.md states, and most where the method is weakest."""

from itertools import product

import numpy as np
import pandas as pd

import xlput
from tests import quantlib

INPUTS = ["kind", "S", "K", "r", "sigma", "T", "q"]


def corners():
    ends = (0.1, 100.0, 400.0), [100.0], (0.0, 0.2), (0.05, 3.0), (0.0, 1e-9, 10.0), (0.0, 0.2)
    return pd.DataFrame(product(("put", "call"), *ends), columns=INPUTS)


def seeded(count, seed=1, *, futures=False):
    """Half are puts. Three in ten of each input are at an end of its range. A third have q near r,
    where the boundary has a kink, and four in ten are within a standard deviation of it.
    With `futures`, every q is r."""
    random = np.random.default_rng(seed)

    def either(share, first, second):
        return np.where(random.random(count) < share, first, second)

    def between(low, high, spacing=np.geomspace):
        inside = random.choice(spacing(low, high, 100_000), count)
        return either(0.3, either(1 / 3, low, high), inside)

    sigma, T = between(0.05, 3), either(0.85, between(0.003, 10), between(1e-9, 0.003))
    stdev = sigma * np.sqrt(T)
    # Those of the put that the option is, by put-call symmetry.
    r = either(0.85, between(0, 0.2, np.linspace), between(1e-10, 1e-3))
    near_r = np.minimum(r * np.exp(random.normal(0, 0.7 * stdev)), 0.2)
    q = either(1 / 3, near_r, between(0, 0.2, np.linspace))
    if futures:
        q = r
    boundary = xlput.option_greeks("put", 1, 1, r, sigma, T, q=q, fields=["boundary"])["boundary"]
    beside = boundary * np.exp(stdev * either(0.9, 1, -1) * 10 ** random.uniform(-4, 0, count))
    anywhere = np.exp(random.normal(0, 1.5 * stdev) + random.random(count) * (q - r) * T)
    ratio = np.where(boundary > 0.001, either(0.45, beside, anywhere), anywhere)
    call = random.random(count) < 0.5
    columns = (
        np.where(call, "call", "put"),
        100 * np.where(call, 1 / ratio, ratio).clip(0.001, 4),
        100.0,
        np.where(call, q, r),
        sigma,
        T,
        np.where(call, r, q),
    )
    return pd.DataFrame(dict(zip(INPUTS, columns, strict=True)))


def black_scholes(options, style):
    """European options with QuantLib's price and Greeks, in xlput's units."""
    is_future = "future" in style
    rows = []
    for kind, S, K, r, sigma, T, given_q in options[INPUTS].to_numpy():
        q = r if is_future else given_q
        black = quantlib.european(kind, S, K, r, sigma, T, q)
        stdev = sigma * np.sqrt(T)
        d = (np.log(S / K) + (r - q) * T) / stdev + stdev / 2
        rho = black.rho(T) + black.dividendRho(T) if is_future else black.rho(T)
        rows.append(
            {
                "price": black.value(),
                "delta": black.delta(S),
                "gamma": black.gamma(S),
                "speed": -black.gamma(S) * (1 + d / stdev) / S,  # which QuantLib lacks
                "theta": black.thetaPerDay(S, T),
                "vega": black.vega(T) / 100,
                "rho": rho / 100,
            }
        )
    return options.assign(style=style).join(pd.DataFrame(rows, index=options.index))
