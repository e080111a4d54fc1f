"""Options as the rows that `methods/periods.py` takes, and the present values that it gives."""

import numpy as np

from xlput.methods import periods
from xlput.methods.compiled import Floats
from xlput.pricing.options import Options, Style


def pose(o: Options, tau: Floats, unit: Floats | float = 1.0, spare: int = 0) -> Floats:
    """Each with `tau` years left, and its cash in `unit`s. `spare` columns of zeros follow."""
    columns = np.zeros((periods.COLUMNS + spare, len(o)))
    columns[periods.SIGN] = np.where(o.call, 1.0, -1.0)
    columns[periods.R] = o.r
    columns[periods.SIGMA] = o.diffusion()
    columns[periods.Q] = o.q
    columns[periods.AMERICAN] = o.is_american()
    columns[periods.ESCROWED] = o.is_escrowed()
    columns[periods.UNIT] = unit
    columns[periods.TAU] = tau
    columns[periods.T] = o.T
    if o.curve:
        columns[periods.FUTURE] = o.is_future()
        columns[periods.ZERO_RATE] = o.curve.zero_rates(o.T)
    if o.events:
        columns[periods.MOVE_SCALE] = o.move_scale()
    return columns.T.copy()


def escrow(options: Options, tau: Floats | None = None) -> Floats:
    """A row of what is set aside for cash dividends, and a row of its derivative in r.

    They are 0 unless the style is escrowed. They are for today, or else for `tau` years left.
    """
    found = np.zeros((2, len(options)))
    if options.dividends and (rows := options.is_escrowed()).any():
        problems = pose(options, options.T if tau is None else tau)[rows]
        found[:, rows] = periods.present_escrows(problems, options.schedule())
    return found


def lognormal_spot(options: Options) -> Floats:
    """Today's spot, less the escrow and what proportional dividends will take by expiry.

    Unless it pays other cash, Black and Scholes' formula on this gives a European price.
    """
    if not options.dividends:
        return options.S
    return (options.S - escrow(options)[0]) * options.share_kept()


def forward(options: Options) -> Floats:
    """To expiry. It ignores the floor at zero, and so is negative if dividends exceed the spot."""
    net = options.S
    if options.dividends:
        net = lognormal_spot(options.replace(style=options.style | Style.ESCROWED))
    return net * np.exp((options.r - options.q) * options.T)
