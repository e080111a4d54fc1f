"""The results of a position that valuing it does not give."""

from collections.abc import Collection

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.resolving import Batch
from xlput.portfolio.valuing import Valued
from xlput.pricing import valuation
from xlput.pricing.greeks import EXERCISE, SECOND_ORDER


def option_fields(
    valued: Valued, names: Collection[str], wanted: Flags | bool = True
) -> dict[str, Floats]:
    """Fields of the Greeks, for one unit. Shares have only those of the second order, as 0."""
    columns = {name: np.full(len(valued.portfolio), np.nan) for name in names}
    for name in SECOND_ORDER.intersection(names):
        columns[name][valued.priced & valued.portfolio.contracts.assets.linear] = 0.0

    def fill(batch: Batch) -> None:
        rows, options = batch
        for name, column in valuation.value(options, list(names)).columns.items():
            columns[name][rows] = column

    if names:
        valued.resolved.for_each_batch(fill, valued.priced_options & wanted, valued.paper)
    if "prob_early" in columns:
        # The solver leaves the choice until the ex-date, but the last session may be days sooner.
        resolved = valued.resolved
        is_due = (valued.results[EXERCISE] == 1.0) & (resolved.last_days <= resolved.now.days)
        columns["prob_early"][is_due & resolved.meets_dividend() & wanted] = 1.0
    return columns
