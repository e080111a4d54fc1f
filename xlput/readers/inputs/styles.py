"""Each option's style: what the table or the user says, or else its listed series'."""

import numpy as np

from xlput.contracts.coded import Coded
from xlput.contracts.listed import ON_SHARES, Listing
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.remarks import Topic
from xlput.pricing.options import Style, Styles, as_styles
from xlput.pricing.validation.words import MODELS
from xlput.readers.inputs.sources import Sources
from xlput.tables.rows import where
from xlput.tables.values.words import AS_LISTED, EUROPEAN_KINDS, word


def _on_an_indexs_future(sources: Sources, listings: Coded[Listing]) -> Flags:
    """As VIX options are."""
    is_on_future = listings.where(lambda listing: Style.FUTURE in listing.style)
    return sources.assets.options & is_on_future & ~sources.holdings.on_futures


def _note_likely_european(sources: Sources, unknown: Flags) -> None:
    """For the options whose style nothing gives."""
    if sources.layout.of_style:
        sources.remarks.note(Topic.STYLE, unknown, sources.layout.of_style)
    elif "kind" in sources.columns:
        rows = unknown & where(sources.cells("kind"), lambda cell: word(cell) in EUROPEAN_KINDS)
        remedy = sources.settings.remedy("give the style european", "enter that as the Style")
        note = f"priced as American; where CE and PE mean European, as in India, {remedy}"
        sources.remarks.note(Topic.STYLE, rows, note)


def _refuse_on_the_index(sources: Sources, rows: Flags) -> None:
    how = "--market"
    if len(sources.tickers.named(sources.assets.at_risk)) < 2:
        how += " or with --spot and --style"
    remedy = sources.settings.remedy(
        f"give its price and the style future, with {how}",
        "enter its price as the Spot, and future as the Style",
    )
    sources.remarks.refuse(
        Topic.STYLE,
        rows,
        lambda row: f"a {sources.tickers[row].name} option is priced off a future; {remedy}",
    )


def _combined(styles: Styles, fallback: Floats) -> Styles:
    """A fallback's model always counts, and the rest of it where the style leaves that open."""
    more = as_styles(fallback)
    is_open = (styles & AS_LISTED != 0) & ~np.isnan(fallback)
    return np.where(is_open, styles & ~AS_LISTED | more, styles | more & MODELS)


def _as_stated(sources: Sources) -> tuple[Styles, Flags]:
    """And the rows for which nothing says how they are exercised."""
    parsed = sources.get("style") or sources.blank()
    sources.refuse_unread(parsed)
    styles = as_styles(parsed.values)
    if listed := sources.from_market("style"):
        styles = _combined(styles, listed.values)
    if of_user := sources.stated.by_user("style"):
        styles = _combined(styles, np.array([of_user.figure.value]))
        if int(of_user.figure.value) & Style.ESCROWED:
            sources.origins["style"] += "; every row is escrowed"
    if (styles & AS_LISTED).any() and (of_file := sources.stated.by_file("style")):
        styles = _combined(styles, np.array([of_file.figure.value]))
    return styles & ~AS_LISTED, parsed.blank | (styles & AS_LISTED != 0)


def read_styles(sources: Sources, listings: Coded[Listing]) -> Styles:
    styles, unsaid = _as_stated(sources)
    remarks = sources.remarks
    options = sources.assets.options
    on_futures = sources.holdings.on_futures & options
    unsaid &= options
    _note_likely_european(sources, unsaid & listings.where(ON_SHARES.__eq__))

    like_vix = _on_an_indexs_future(sources, listings)
    european = options & ~like_vix & listings.where(lambda each: Style.EUROPEAN in each.style)
    note = "priced as European, as options on this index are"
    remarks.note(Topic.STYLE, european & unsaid & ~on_futures, note)
    remarks.note(
        Topic.STYLE, european & unsaid & on_futures, "priced as European, as its series is"
    )
    styles[european & unsaid] |= Style.EUROPEAN
    note = "priced as American, as its style says, though its series is listed as European"
    remarks.note(Topic.STYLE, european & on_futures & (styles & Style.EUROPEAN == 0), note)

    futures = on_futures & (styles & Style.FUTURE == 0)
    remarks.note(Topic.STYLE, futures, "priced as an option on a future, whose price is the spot")
    styles[futures] |= Style.FUTURE

    on_index = like_vix & (styles & Style.FUTURE == 0)
    _refuse_on_the_index(sources, on_index)
    styles[like_vix & ~on_index] |= Style.EUROPEAN
    return styles


def with_futures_prices(
    sources: Sources, listings: Coded[Listing], styles: Styles, spots: Floats
) -> Floats:
    """A file gives an index as the spot, so a price that the user gives its future goes first."""
    rows = _on_an_indexs_future(sources, listings) & (styles & Style.FUTURE != 0)
    if not rows.any():
        return spots
    if single := sources.stated.by_user("spot"):
        spots = np.where(rows, single.figure.value, spots)
    if not sources.settings.on_sheet and (listed := sources.from_market("spot")):
        spots = np.where(rows & ~listed.blank, listed.values, spots)

    def note(row: int) -> str:
        return (
            f"the spot is taken for the price of this expiry's {sources.tickers[row].name} future"
        )

    sources.remarks.note(Topic.SPOT, rows, note)
    return spots
