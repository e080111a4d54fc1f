"""Vanna, volga and charm, from any engine's other Greeks."""

import math
from collections.abc import Collection

import numpy as np

from xlput.methods.black_scholes import DELTA, GAMMA, HUGE, PRICE, SPEED, VEGA
from xlput.methods.compiled import Floats
from xlput.pricing.engines.engine import Engine
from xlput.pricing.options import Options
from xlput.pricing.problems import escrow

_IN_SIGMA = {"vanna": DELTA, "volga": VEGA}
_TWO_BOUNDARY_BUMP = 3e-3  # vega bends sharply around the sigma at which they meet today
_DIFFUSION_BUMPS = 3.0  # how many bumps the diffusion may move by in one step
_LEAST_BUMPS = 0.003
_FOR_CHARM = frozenset({PRICE, DELTA, GAMMA, SPEED})


def _in_sigma(engine: Engine, options: Options, rows: frozenset[int], bump: float) -> Floats:
    """One-sided differences: more volatility never takes a spot into the exercise region."""
    step = bump * options.sigma
    if options.events:  # the diffusion takes all of a rise in variance, and may be a small part
        share = np.square(options.diffusion() / np.maximum(options.sigma, math.ulp(0.0)))
        step *= np.clip(_DIFFUSION_BUMPS * share, _LEAST_BUMPS, 1.0)
    here, near, far = (
        engine.greeks(options.replace(sigma=options.sigma + count * step), rows | {PRICE})
        for count in range(3)
    )
    is_exercised = options.is_american() & (here[PRICE] <= options.intrinsic())
    with np.errstate(all="ignore"):
        slopes = (2.0 * (near - here) - 0.5 * (far - here)) / step
    return np.where((is_exercised & (here[VEGA] == 0.0)) | (step == 0.0), 0.0, slopes)


def _capped(figures: Floats) -> Floats:
    """So that what overflows, times a volatility that underflows, is still a number."""
    return np.clip(figures, -HUGE, HUGE)


def _charm(engine: Engine, o: Options) -> Floats:
    """The Black-Scholes equation, differentiated in the spot."""
    price, delta, gamma, speed = engine.greeks(o, _FOR_CHARM)[: SPEED + 1]
    continues = (price > o.intrinsic()) | (gamma > 0.0) | ~o.is_american()
    r, q = o.rates_until(0.0)
    sigma = o.diffusion()
    risky = o.S - escrow(o)[0]
    with np.errstate(all="ignore"):
        diffusion = _capped(0.5 * (sigma * risky) * (sigma * _capped(risky * speed)))
        drift = _capped((sigma**2 * (risky / o.S) + r - q) * _capped(o.S * gamma))
        return np.where(continues & (o.T > 0.0), q * delta - drift - diffusion, 0.0)


def derivatives(engine: Engine, options: Options, names: Collection[str]) -> dict[str, Floats]:
    """Those that are named, per unit of sigma and per year."""
    engine = engine.finer()
    found = {"charm": _charm(engine, options)} if "charm" in names else {}
    if rows := {name: row for name, row in _IN_SIGMA.items() if name in names}:
        slopes = _in_sigma(engine, options, frozenset({*rows.values(), VEGA}), engine.sigma_bump)
        found |= {name: slopes[row] for name, row in rows.items()}
    if "volga" in names and (two := options.has_two_boundaries()).any():
        slopes = _in_sigma(engine, options.take(two), frozenset({VEGA}), _TWO_BOUNDARY_BUMP)
        found["volga"][two] = slopes[VEGA]
    return found
