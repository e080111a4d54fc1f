"""When each call of a portfolio may be worth exercising for its next dividend."""

from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats
from xlput.portfolio.valuing import Valued
from xlput.pricing import valuation


class Thresholds(NamedTuple):
    """One entry a position; NaN where exercise does not pay at any spot."""

    spots: Floats  # above which it does
    last_days: Floats  # on which to do so


def thresholds(valued: Valued) -> Thresholds:
    spots = np.full(len(valued.portfolio), np.nan)
    calls = valued.priced_options & valued.portfolio.contracts.call
    for rows, options in valued.resolved.batches(calls, valued.paper):
        if options.dividends:
            spots[rows] = valuation.value(options, ["threshold"]).columns["threshold"]
    return Thresholds(spots, np.where(np.isnan(spots), np.nan, valued.resolved.last_days))
