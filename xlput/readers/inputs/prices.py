"""The prices in a table: each row's mark, and each underlying's spot."""

from typing import NamedTuple

import numpy as np

from xlput.contracts.coded import Coded
from xlput.contracts.tickers import UNNAMED, Ticker
from xlput.methods.compiled import Floats
from xlput.portfolio.checks.findings import Reported
from xlput.portfolio.remarks import Remarks, Topic
from xlput.pricing.validation.refusals import InputError, show
from xlput.readers.inputs.sources import Sources
from xlput.readers.wording import first_few
from xlput.tables.files.cells import text_of
from xlput.tables.layouts.general import SPELLINGS
from xlput.tables.layouts.titles import meanings
from xlput.tables.values.parser import Parsed

_NAMES_SHOWN = 8


class BidsAndAsks(NamedTuple):
    bids: Parsed
    asks: Parsed


def _mids(sources: Sources, bid: Parsed, ask: Parsed) -> Parsed:
    low, high = bid.values, ask.values
    found = Remarks(len(sources.table))
    found.refuse_each(Topic.MARK, bid.problems)
    found.refuse_each(Topic.MARK, ask.problems)
    found.refuse(Topic.MARK, bid.blank != ask.blank, "a mid needs both a bid and an ask")
    no_market = (high == 0.0) | (low < 0.0)
    found.refuse(Topic.MARK, no_market, "no market: the ask is 0 or the bid negative")
    found.refuse(
        Topic.MARK, low > high, lambda row: f"bid {show(low[row])} is above ask {show(high[row])}"
    )
    no_bid = (low == 0.0) & ~found.refused & sources.assets.options
    sources.remarks.note(Topic.MARK, no_bid, "the bid is 0, so the mid is half the ask")
    reasons = found.problems_by_row()
    problems = {row: reasons[row] for row in np.flatnonzero(found.refused).tolist()}
    return Parsed(np.where(found.refused, np.nan, low / 2 + high / 2), problems)


def read_marks(sources: Sources) -> tuple[Parsed | None, BidsAndAsks | None]:
    """The market price, or else the middle of bid and ask, and then those too."""
    marks = sources.get("price")
    if not marks and (bid := sources.get("bid")) and (ask := sources.get("ask")):
        return _or_last(sources, _mids(sources, bid, ask)), BidsAndAsks(bid, ask)
    return _or_last(sources, marks), None


def _or_last(sources: Sources, marks: Parsed | None) -> Parsed | None:
    """The last price serves for shares, and for a position that would else leave the totals."""
    if marks and "quantity" not in sources.columns:
        return marks
    last = sources.get("last")
    if not marks or not last:
        return marks or last
    rows = (np.isnan(marks.values) | sources.assets.linear) & (last.values >= 0.0)
    note = "there is no mid, so the last price is used"
    sources.remarks.note(Topic.MARK, rows & sources.assets.options, note)
    problems = {row: problem for row, problem in marks.problems.items() if not rows[row]}
    return Parsed(np.where(rows, last.values, marks.values), problems)


def _in_table(sources: Sources) -> Parsed | None:
    """The middle of the underlying's own quotes goes before a spot under a vague header."""
    parsed = sources.from_table("spot")
    if (bid := sources.get("spot-bid")) and (ask := sources.get("spot-ask")):
        parsed = parsed or sources.blank()
        is_quoted = (bid.values > 0.0) & (ask.values > 0.0)
        parsed.values[is_quoted] = (bid.values / 2 + ask.values / 2)[is_quoted]
        sources.origins.setdefault("spot", "the middle of the underlying's bid and ask")
    return parsed


def _of_shares(sources: Sources, in_table: Parsed | None, marks: Parsed | None) -> Parsed | None:
    """For each row the price of its underlying's shares: its own, or the last in the table."""
    spots = (in_table or sources.blank()).values
    prices = np.where(spots > 0.0, spots, (marks or sources.blank()).values)
    rows = sources.assets.linear & (prices > 0.0)
    if not rows.any():
        return None
    known = {sources.tickers[row]: prices[row] for row in np.flatnonzero(rows).tolist()}
    if any(known):  # beside shares that have names, a row without one may be on anything
        known.pop(UNNAMED, None)
    by_ticker = sources.tickers.look_up(lambda ticker: known.get(ticker, np.nan))
    return Parsed(np.where(rows, prices, by_ticker), {})


def _listed(tickers: list[Ticker]) -> str:
    return first_few([ticker.name for ticker in tickers], _NAMES_SHOWN)


def _in_the_market(sources: Sources, what: str) -> str:
    """The advice for a spot that is missing."""
    if sources.settings.on_sheet:
        return f"give {what} on {sources.market_label}"
    table = sources.settings.remedy("a file given with --market", sources.market_label)
    return f"list {what} in {table} (xlput market writes that table)"


def _none_found(sources: Sources, lacking: list[Ticker]) -> Floats:
    if not lacking:
        last = ", or name the underlyings and run xlput market for a table of their spots"
        return sources.lacking("spot", last=last)
    return sources.lacking(
        "spot",
        what=f"spot for {_listed(lacking)}",
        other=f"{_in_the_market(sources, 'underlying and spot')}, or ",
        can_be_given=len(lacking) == 1,
    )


def _of_adjusted(sources: Sources) -> Floats:
    """Only the market gives these, since a file's spot is that of the shares."""
    spots = (sources.from_market("spot") or sources.blank()).values

    def reason(row: int) -> str:
        root = sources.tickers[row].name
        remedy = _in_the_market(sources, root)
        if not sources.settings.takes_market:
            remedy = f"enter {root} as the Underlying"
        return (
            f"{root} is an adjusted contract, which need not deliver 100 shares; {remedy}, "
            "and as its spot the value of what one contract delivers, divided by its multiplier, "
            "which is mostly 100"
        )

    sources.remarks.refuse(Topic.TERMS, sources.holdings.adjusted & np.isnan(spots), reason)
    return spots


def read_spots(sources: Sources, marks: Parsed | None) -> Floats:
    adjusted = sources.holdings.adjusted
    if not adjusted.any():
        return _of_standard(sources, marks)
    of_adjusted = _of_adjusted(sources)
    if not sources.rows("spot").any():
        return of_adjusted
    return np.where(adjusted, of_adjusted, _of_standard(sources, marks))


def _note_unused_market(sources: Sources, own: Parsed | None, shares: Parsed | None) -> None:
    """On a sheet, where the Market's spot is in plain view."""
    if not (sources.settings.on_sheet and shares and (listed := sources.from_market("spot"))):
        return
    differs = np.abs(shares.values - listed.values) > 0.0
    sources.remarks.note(
        Topic.SPOT,
        differs & (own or sources.blank()).blank & sources.assets.options,
        lambda row: (
            f"the spot is that of your shares, {show(shares.values[row])}, not the Market's"
        ),
    )


def _of_standard(sources: Sources, marks: Parsed | None) -> Floats:
    """From a column, from the shares that the table holds, from --market, and from --spot."""
    at_risk = sources.rows("spot")
    spots = _in_table(sources)
    has_column = spots is not None
    single = sources.stated.by_user("spot")
    if spots and not (spots.blank & at_risk).any() and not single:
        return sources.checked("spot", spots)

    tickers = sources.tickers
    goes_before_shares = single and not has_column and len(tickers.named(at_risk)) < 2
    if not goes_before_shares:
        shares = _of_shares(sources, spots, marks)
        _note_unused_market(sources, spots, shares)
        spots = sources.filled("spot", spots, shares, "the shares' prices")
    spots = sources.filled("spot", spots, sources.from_market("spot"), sources.market_label)
    lacking = tickers.named(at_risk & (spots or sources.blank()).blank)
    if not single and not has_column and (lacking or not spots):
        single = sources.stated.by_file("spot")
    if single and len(lacking) > 1 and not has_column:
        or_else = ", or give --column underlying= if they are one and the same"
        raise InputError(
            f"one spot cannot serve the underlyings {_listed(lacking)}; add a spot column, or "
            f"{_in_the_market(sources, 'their spots')}{sources.settings.remedy(or_else, '')}"
        )
    spots = sources.filled_with("spot", spots, single)
    if spots is None:
        return _none_found(sources, lacking)
    settings = sources.settings
    remedy = _in_the_market(sources, "it") if settings.takes_market else "fill it in"
    if not has_column or sources.layout.is_known or (settings.on_sheet and settings.takes_market):
        sources.remarks.refuse(
            Topic.SPOT,
            spots.blank & at_risk,
            lambda row: f"there is no spot for {tickers[row].name or 'this row'}; {remedy}",
        )
    elif not settings.on_sheet:
        is_named = tickers.where(bool)
        sources.refuse("spot", spots.blank & is_named, f"spot is blank; fill it in, or {remedy}")
    return sources.checked("spot", spots)


def read_reported(sources: Sources, spreads: Floats) -> Reported:
    def figures(name: str) -> Floats:
        if name not in sources.columns:
            return np.broadcast_to(np.nan, spreads.shape)
        return sources.parser.figures(sources.cells(name))

    column = sources.columns.get("volatility")
    names = {each.name for each in meanings(column.title, SPELLINGS)} if column else set()
    is_moved = not {"spot", "valuation-date"}.isdisjoint(sources.settings.given)
    return Reported(
        figures("delta"), figures("implied"), spreads, "implied" in names and not is_moved
    )


def read_fx(sources: Sources, currencies: Coded[str]) -> Floats:
    """NaN where none is given. A file that is all in one currency keeps its totals in that."""
    parsed = None
    if "fx" in sources.columns:
        rates = set(map(text_of, sources.cells("fx"))) - {""}
        is_mixed = len(rates) > 1 or len(currencies.among(sources.assets.at_risk)) > 1
        if is_mixed or sources.settings.on_sheet:
            parsed = sources.from_table("fx")
    parsed = sources.filled("fx", parsed, sources.from_market("fx"), sources.market_label)
    parsed = parsed or sources.blank()
    sources.refuse_unread(parsed)
    return parsed.values
