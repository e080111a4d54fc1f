"""Each row's signed quantity, its multiplier, and the file's own value of it."""

import numpy as np

from xlput.contracts.contracts import Asset, Contracts
from xlput.contracts.listed import USUAL_MULTIPLIER
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.remarks import Topic
from xlput.portfolio.sizes import Sizes
from xlput.pricing.validation.refusals import show
from xlput.readers.inputs.sources import Sources


def _quantities(sources: Sources) -> Floats:
    quantity = sources.optional("quantity", 1.0)
    sides = sources.get("side")
    if not sides:
        sources.unused_columns().check_none_sells(sources.assets.at_risk & (quantity > 0.0))
        return quantity
    sign = sources.checked("side", sides)
    is_opposed = (sign > 0.0) & (quantity < 0.0)
    sources.refuse("side", is_opposed, "the side is buy but the quantity negative")
    return sign * np.abs(quantity)


def _assumed(sources: Sources, is_listed: Flags) -> tuple[Floats, dict[str, Flags]]:
    """The multipliers that rows take if nothing gives theirs, and the notes that they then get."""
    assets = sources.assets
    holdings = sources.holdings
    assumed = np.full(len(sources.table), sources.layout.multiplier or 1.0)
    doubts = {}
    remedy = sources.settings.remedy("--multiplier or --market", "a Multiplier")
    if assets.linear.any() and not sources.layout.multiplier:
        assumed[is_listed] = USUAL_MULTIPLIER
        as_usual = f"the book holds shares, so the multiplier is 100; for another, give {remedy}"
        doubts[as_usual] = assets.options & is_listed & ~holdings.on_futures
        as_one = f"the multiplier is 1 beside shares; for another, give {remedy}"
        doubts[as_one] = assets.options & ~is_listed
    assumed[assets.linear] = 1.0

    futures = holdings.on_futures & assets.at_risk
    points = sources.blank().values
    if holdings.tickers:
        points = holdings.tickers.look_up(lambda ticker: ticker.listing.multiplier or np.nan)
    assumed[futures] = np.nan_to_num(points[futures], nan=1.0)
    unknown = f"the future's multiplier is unknown, so it is 1; give it with {remedy}"
    doubts[unknown] = futures & np.isnan(points)
    return assumed, doubts


def _multipliers(sources: Sources, assumed: Floats) -> Floats:
    """NaN where none is stated."""
    layout = sources.layout
    parsed = sources.get("multiplier")
    if not parsed:
        usual = assumed[sources.assets.options].max(initial=1.0)
        origin = f"{show(usual)}, as usual" if layout.multiplier else f"none, so {show(usual)}"
        if usual == 1.0 and "symbol" in sources.columns:
            origin += " (listed options usually need --multiplier 100)"
        sources.origins["multiplier"] = origin
        return sources.blank().values

    multipliers = parsed.values
    sources.refuse_unread(parsed)
    sources.refuse("multiplier", multipliers <= 0.0, "multiplier must be above 0")
    has_column = "multiplier" in sources.columns and not np.isnan(multipliers).all()
    if has_column and not (layout.is_statement or layout.multiplier):
        sources.refuse("multiplier", parsed.blank & sources.assets.options, "multiplier is blank")
    odd = sources.assets.of(Asset.SHARES) & (multipliers > 1.0)
    sources.remarks.note(Topic.SIZE, odd, "these shares have a multiplier, and it is applied")
    return multipliers


def read_sizes(sources: Sources, contracts: Contracts) -> Sizes:
    quantity = _quantities(sources)
    assumed, doubts = _assumed(sources, ~np.isnan(contracts.expiry) | sources.is_listed)
    multiplier = _multipliers(sources, assumed)
    values = sources.get("value") if "quantity" in sources.columns else None
    return Sizes(
        quantity,
        multiplier,
        assumed,
        values=(values or sources.blank()).values,
        is_sure=bool(sources.layout.multiplier),
        doubts=doubts,
    )
