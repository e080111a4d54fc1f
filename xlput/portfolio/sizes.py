"""How large each position is, and what its owner's own values show of that."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from xlput.contracts.contracts import Contracts
from xlput.contracts.listed import USUAL_MULTIPLIER
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.portfolio.remarks import Remarks, Topic
from xlput.pricing.validation.refusals import show

_ROUND = np.outer(10.0 ** np.arange(-1, 7), [1, 2, 2.5, 5]).ravel()  # what multipliers mostly are
_SNAP = 0.12  # to a round one, in the logarithm: a model's price, or a mid, is no broker's mark
_NEAR = 1.5  # values within this factor of an assumed multiplier bear it out
# To overrule a multiplier that a broker's files always have takes a larger factor, and prices that
# are not too coarse.
_NEAR_IF_SURE = 3.0
_LEAST_PRICE_IF_SURE = 0.5
# Two marks may differ by this share of a value, or by this much in a price.
_VALUE_GAP = 0.1
_TICK = 0.05


@dataclass(frozen=True)
class Sizes:
    quantity: Floats  # negative for a short position
    multiplier: Floats  # NaN where nothing states it
    assumed: Floats  # what such a position takes, unless `values` say otherwise
    values: Floats  # the owner's own; NaN where there is none
    is_sure: bool = False  # whether what is assumed is what the source always means
    doubts: Mapping[str, Flags] = field(default_factory=dict)  # notes for those that take it


def _shown_by_values(sizes: Sizes, price: Floats, rows: Indices, is_sure: bool) -> float:
    """The multiplier at which some rows have their own values, if it is a round one; else NaN."""
    with np.errstate(all="ignore"):
        ratios = np.abs(sizes.values[rows] / (sizes.quantity[rows] * price[rows]))
    least_price = _LEAST_PRICE_IF_SURE if is_sure else 0.0
    ratios = ratios[(ratios > 0.0) & (ratios < np.inf) & (price[rows] >= least_price)]
    if not ratios.size:
        return np.nan
    shown = np.median(ratios)
    assumed = float(sizes.assumed[rows[0]])
    if abs(np.log(shown / assumed)) < np.log(_NEAR_IF_SURE if is_sure else _NEAR):
        return assumed
    if abs(np.log(shown / USUAL_MULTIPLIER)) < np.log(_NEAR):
        return USUAL_MULTIPLIER
    gaps = np.abs(np.log(_ROUND / shown))
    return float(_ROUND[gaps.argmin()]) if gaps.min() < _SNAP else np.nan


def units_held(sizes: Sizes, contracts: Contracts, price: Floats, remarks: Remarks) -> Floats:
    """Each quantity times its multiplier. One underlying's contracts share one that is sought."""
    multiplier = sizes.multiplier.copy()
    underlying = contracts.tickers.places
    is_open = np.isnan(multiplier) & ~contracts.assets.in_shares
    for place in np.unique(underlying[is_open & ~np.isnan(sizes.values)]).tolist():
        rows = np.flatnonzero(is_open & (underlying == place))
        is_sure = sizes.is_sure and not any(doubted[rows[0]] for doubted in sizes.doubts.values())
        multiplier[rows] = found = _shown_by_values(sizes, price, rows, is_sure)
        if found > 0.0 and found != sizes.assumed[rows[0]]:
            note = f"the multiplier is {show(found)}, as the file's own values show"
            remarks.note_each(Topic.SIZE, dict.fromkeys(rows.tolist(), note))
    for doubt, doubted in sizes.doubts.items():
        remarks.note(Topic.SIZE, doubted & np.isnan(multiplier), doubt)
    with np.errstate(over="ignore"):
        return sizes.quantity * np.where(np.isnan(multiplier), sizes.assumed, multiplier)


def compare_values(theirs: Floats, ours: Floats, units: Floats, remarks: Remarks) -> None:
    with np.errstate(all="ignore"):
        by_ticks = np.minimum(_TICK * np.abs(units), 0.5 * np.abs(theirs))
        allowed = np.maximum(_VALUE_GAP * np.abs(theirs), by_ticks)
        is_opposed = ours * theirs < 0.0
        differs = is_opposed | (np.abs(ours - theirs) > np.maximum(allowed, 1.0))

    def note(row: int) -> str:
        how = "sign" if is_opposed[row] else "size"
        return f"the file's own value, {theirs[row]:.2f}, differs in {how}"

    remarks.note(Topic.SIZE, differs, note)
