"""Each option's style: what the table or the user says, or else what its underlying shows."""

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.remarks import Topic
from xlput.pricing.options import Style, Styles, as_styles
from xlput.readers.inputs.sources import Sources


def _on_an_indexs_future(sources: Sources) -> Flags:
    """As VIX options are."""
    return sources.assets.options & sources.tickers.where(lambda each: each.listing.is_on_future)


def read_styles(sources: Sources) -> Styles:
    parsed = sources.get("style") or sources.blank()
    sources.refuse_unread(parsed)
    remarks = sources.remarks
    styles = as_styles(parsed.values)
    unsaid = parsed.blank & sources.assets.options
    if sources.layout.of_style:
        remarks.note(Topic.STYLE, unsaid, sources.layout.of_style)

    like_vix = _on_an_indexs_future(sources)
    european = unsaid & ~like_vix & sources.tickers.where(lambda each: each.listing.is_european)
    remarks.note(Topic.STYLE, european, "priced as European, as options on this index are")
    styles[european] |= Style.EUROPEAN

    futures = sources.holdings.on_futures & sources.assets.options & (styles & Style.FUTURE == 0)
    remarks.note(Topic.STYLE, futures, "priced as an option on a future, whose price is the spot")
    styles[futures] |= Style.FUTURE

    remedy = sources.settings.remedy(
        "give its price and the style future, with --market or with --spot and --style",
        "enter its price as the Spot, and future as the Style",
    )
    on_index = like_vix & (styles & Style.FUTURE == 0)
    remarks.refuse(
        Topic.STYLE,
        on_index,
        lambda row: f"a {sources.tickers[row].name} option is priced off a future; {remedy}",
    )
    styles[like_vix & ~on_index] |= Style.EUROPEAN
    return styles


def with_futures_prices(sources: Sources, styles: Styles, spots: Floats) -> Floats:
    """A file gives an index as the spot, so a price that the user gives its future goes first."""
    rows = _on_an_indexs_future(sources) & (styles & Style.FUTURE != 0)
    if not rows.any():
        return spots
    if single := sources.stated.by_user("spot"):
        spots = np.where(rows, single.figure.value, spots)
    if listed := sources.from_market("spot"):
        spots = np.where(rows & ~listed.blank, listed.values, spots)

    def note(row: int) -> str:
        return (
            f"the spot is taken for the price of this expiry's {sources.tickers[row].name} future"
        )

    sources.remarks.note(Topic.SPOT, rows, note)
    return spots
