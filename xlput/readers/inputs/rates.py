"""Each row's rate: its own, the user's, or that of a curve for its term."""

import numpy as np

from xlput.market.clock import iso
from xlput.market.rates import ParYields
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.remarks import Topic
from xlput.pricing.validation import doubts
from xlput.pricing.validation.refusals import InputError, show
from xlput.readers.inputs.sources import Sources

_MOST_DAYS_OLD = 7
_LEAST_USUAL_YIELD = 0.002  # which a decimal of 20% would give
_MOST_SHORTEST_TENOR = 1.0  # years


def read_rates(sources: Sources, may_be_implied: bool) -> Floats | None:
    """NaN where a curve is to give it. That goes before a rate in a line above the table.

    None if nothing gives it, and it may be implied.
    """
    if not sources.rates:
        if parsed := sources.get("rate"):
            return sources.checked("rate", parsed)
        return None if may_be_implied else sources.lacking("rate")
    own = sources.from_table("rate") or sources.blank()
    sources.refuse_unread(own)
    doubt = doubts.of_percentage("r", own.values)
    sources.remarks.note(Topic.UNITS, doubt.rows & own.is_bare, doubt.explain)
    return own.values


def _remark_on_yields(sources: Sources, history: ParYields, rows: Flags, days: Floats) -> None:
    for day in np.unique(days[rows]).tolist():
        on_day = rows & (days == day)
        quoted = history.quoted_on(day)
        if np.isnan(quoted):
            reason = f"the yields begin on {iso(history.days[0])}, after {iso(day)}"
            if on_day[rows].all():
                raise InputError(f"{reason}, the valuation date")
            sources.remarks.refuse(Topic.RATE, on_day, reason)
            continue
        if day - quoted > _MOST_DAYS_OLD:
            note = f"the yields are those of {iso(quoted)}, over a week before the valuation"
            sources.remarks.note(Topic.RATE, on_day, note)
        if (highest := history.highest(day)) < _LEAST_USUAL_YIELD:
            note = f"no yield is over {highest:.3%}: they are read as percentages"
            sources.remarks.note(Topic.RATE, on_day, note)
        if (shortest := history.shortest_tenor(day)) > _MOST_SHORTEST_TENOR:
            note = f"the yields begin at {show(shortest)} years, so that one serves shorter terms"
            sources.remarks.note(Topic.RATE, on_day, note)


def remark_on_curve(sources: Sources, own: Floats, days: Floats) -> None:
    """`days` are the rows' valuation dates."""
    rows = np.isnan(own) & sources.assets.options & ~sources.remarks.refused
    if not (sources.rates and rows.any()):
        return
    if isinstance(sources.rates, ParYields):
        _remark_on_yields(sources, sources.rates, rows, days)
        rows &= ~sources.remarks.refused
    if not rows.any():
        return
    described = sources.rates.described(np.unique(days[rows]).tolist())
    origin = f"from {sources.settings.label('rate')}, {described}"
    if column := sources.origins.get("rate"):
        origin = f"{column}; where that is blank, {origin}"
    sources.origins["rate"] = origin
