"""Each underlying's yield and cash dividends, and where they may not be the ones meant."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from xlput.contracts.contracts import Contracts
from xlput.contracts.tickers import UNNAMED, Ticker, lookalikes
from xlput.market.market import Market
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.remarks import Topic
from xlput.portfolio.resolving import Overrides, Resolved, resolve
from xlput.pricing.options import Style, Styles
from xlput.pricing.validation.refusals import InputError
from xlput.readers.dividends_table import DividendsTable
from xlput.readers.inputs.sources import Sources
from xlput.readers.inputs.unused import where_cash_goes
from xlput.readers.wording import first_few
from xlput.tables.files.cells import quoted, text_of

_STRAYS_SHOWN = 10

_Listed = TypeVar("_Listed")


def _refuse_if_it_may_be_cash(sources: Sources) -> None:
    column = sources.columns.get("yield")
    if not column or column.rank == 0 or column.unit or "yield" in sources.settings.units:
        return
    if any(text.strip("0.,") and "%" not in text for text in map(text_of, sources.cells("yield"))):
        remedy = sources.settings.remedy(
            f"give --column yield={column.argument} if it is a yield, or --column yield= "
            "and --dividends if it is cash",
            "head it Yield, or move the cash to Dividends",
        )
        raise InputError(f"{column} is ambiguous: a yield or cash? To say, {remedy}")


def read_yields(sources: Sources, styles: Styles) -> Floats:
    """A future has none. One in its own row is kept, so that pricing refuses it."""
    parsed = sources.get("yield")
    if not parsed:
        return sources.optional("yield", 0.0)
    _refuse_if_it_may_be_cash(sources)
    sources.refuse_unread(parsed)
    has_none = styles & Style.FUTURE != 0
    if has_none.any() and "yield" in sources.columns:
        has_none &= ~sources.nonzero(sources.columns["yield"])
    return np.where(has_none, 0.0, np.nan_to_num(parsed.values))


def _note_own_cash(sources: Sources, uncovered: Flags) -> None:
    if sources.cash:
        note = f"{sources.cash} is not counted: {where_cash_goes(sources.settings)}"
        sources.remarks.note(Topic.DIVIDENDS, sources.nonzero(sources.cash) & uncovered, note)


def _refuse_own_cash(sources: Sources) -> None:
    """For a table that comes with no dividends, unless the market has some."""
    cash = sources.cash
    settings = sources.settings
    if not cash or sources.from_market("dividend") or settings.columns.get("yield") == "":
        return
    if sources.nonzero(cash).any():
        remedy = settings.remedy(f"give --column yield={cash.argument}", "head it Yield")
        raise InputError(
            f"{cash} has ex-dates beside it, and {where_cash_goes(settings)} "
            f"(if it is a yield, {remedy})"
        )


def matched_table(sources: Sources) -> DividendsTable | None:
    """The dividends, under the tickers of the positions where they name none."""
    listed = sources.dividends
    if listed and UNNAMED in listed.tickers:
        if len(sources.tickers.named()) > 1:
            raise InputError(
                "there are several underlyings, and the dividends name none; "
                "give the dividends a column headed Underlying"
            )

        def for_all(figures: Mapping[Ticker, _Listed]) -> dict[Ticker, _Listed]:
            held = sources.tickers.distinct
            return dict.fromkeys(held, figures[UNNAMED]) if UNNAMED in figures else {}

        return listed._replace(
            dividends=for_all(listed.dividends),
            repeats=for_all(listed.repeats),
            problems=for_all(listed.problems),
        )
    if listed and listed.tickers:
        if sources.names_underlyings:
            return listed
        sources.lacking("underlying", "underlying to match the dividends by")
    _refuse_own_cash(sources)
    return None


def strays(sources: Sources) -> list[Ticker]:
    """The underlyings that have dividends and no position: often a name is spelt two ways."""
    listed = sources.dividends.tickers if sources.dividends else set()
    return sorted(listed - {*sources.tickers.distinct, UNNAMED})


def _origin(sources: Sources, listed: DividendsTable) -> str:
    text = f"{listed.rows_read} read"
    if listed.table.sheet:
        text += f" from the sheet {quoted(listed.table.sheet)}"
    if others := [quoted(each.name) for each in strays(sources)]:
        text += f"; no position is on {first_few(others, _STRAYS_SHOWN)}"
    return text


def _note_unmatched(sources: Sources, listed: DividendsTable) -> None:
    tickers = sources.tickers
    notes = {
        ticker: f"the dividends of {quoted(other.name)} are not counted: "
        f"if that is {quoted(ticker.name)}, spell them alike"
        for ticker, other in lookalikes(set(tickers.named()), listed.tickers).items()
    }
    if UNNAMED not in listed.tickers:
        notes[UNNAMED] = "the underlying is blank, so it has no dividends"
    rows = tickers.where(notes.__contains__)
    sources.remarks.note(Topic.DIVIDENDS, rows, lambda row: notes[tickers[row]])


def _note_histories(sources: Sources, market: Market, resolved: Resolved) -> None:
    def last_ex_date(ticker: Ticker) -> float:
        dividends = market[ticker].dividends
        is_history = dividends.is_dated and dividends.payments and not dividends.regular
        return max(each.when for each in dividends.payments) if is_history else np.nan

    rows = (sources.tickers.look_up(last_ex_date) <= resolved.now.days) & sources.assets.options
    note = "the dividends that are listed are all past, so none is counted"
    if not sources.settings.on_sheet:
        note += "; xlput market projects a history"
    sources.remarks.note(Topic.DIVIDENDS, rows & (resolved.options.T > 0.0), note)


def remark_on_dividends(
    sources: Sources, listed: DividendsTable, contracts: Contracts, market: Market, own: Overrides
) -> None:
    """`market` has the dividends that are `listed`."""
    remarks = sources.remarks
    tickers = sources.tickers
    sources.origins["dividends"] = _origin(sources, listed)
    spoilt = sources.assets.options & tickers.where(listed.problems.__contains__)
    remarks.refuse(Topic.DIVIDENDS, spoilt, lambda row: listed.problems[tickers[row]])
    if listed.repeats:
        remarks.refuse(
            Topic.DIVIDENDS,
            resolve(contracts, market.paying(listed.repeats), own).meets_dividend(),
            "the dividends list the same date and amount more than once for this underlying; "
            "delete the repeats, or add them up in one row if each is paid",
        )
    _note_unmatched(sources, listed)


def remark_on_payments(sources: Sources, market: Market, resolved: Resolved) -> None:
    """On all the cash dividends, listed or projected."""
    has_both = resolved.meets_dividend() & (resolved.options.q != 0.0)
    sources.remarks.note(Topic.DIVIDENDS, has_both, "both the yield and cash dividends are counted")
    _note_histories(sources, market, resolved)
    _note_own_cash(sources, ~sources.tickers.where(lambda ticker: market[ticker].dividends))
