"""For each cause that a check may find: what it is, and how this table's user can mend it."""

from xlput.portfolio.checks.findings import Advice, Cause
from xlput.readers.inputs.sources import Sources
from xlput.tables.settings import Front


def _on_a_sheet() -> Advice:
    in_one_unit = "may be in another unit; enter the Strike, the Spot and the prices in one"
    return {
        **dict.fromkeys(Cause, f"it {in_one_unit}, or end its header with (decimal) if they are"),
        Cause.QUANTITY: "no quantity was found; head its column Quantity",
        Cause.MULTIPLIER: "the multiplier may be another; check it and the Quantity",
        Cause.SIDE: "it may be the other of long and short; give a short one a negative Quantity",
        Cause.SIZE_OF_SHARES: "a figure may be in another unit; check the Quantity and the Spot",
        Cause.STRIKES_IN_THOUSANDTHS: (
            "it may be in thousandths; divide it by 1,000 if so, "
            "or end its header with (decimal) if not"
        ),
        **dict.fromkeys(
            (Cause.PRICES_IN_HUNDREDTHS, Cause.PRICES_IN_HUNDREDS, Cause.PRICES_IN_COINS),
            f"the marks {in_one_unit}",
        ),
        Cause.COLUMN: "one is in another unit; correct it",
        Cause.MARK: (
            "it may be in another unit, or of another contract or day; "
            "check it, the strike and the spot"
        ),
        Cause.MARKET: "they may be of another day; check the Spot, the Kind and the Valuation date",
        Cause.CURRENCY: "add a column headed FX: the book's money for one unit of each row's own",
    }


def _of_a_rejected_rate(sources: Sources) -> str:
    """A rate that is given beside the table does not replace its column."""
    settings = sources.settings
    another = f"change {settings.label('rate')}"
    if column := sources.columns.get("rate"):
        drop = settings.remedy(f"pass over {column} with --column rate=", f"drop {column}")
        return f"{drop}, and {another}"
    return another


def _of_a_chain(sources: Sources) -> Advice:
    settings = sources.settings
    rate, dividends, market = map(settings.label, ("rate", "dividends", "market"))
    inputs = settings.remedy(
        "--rate, --style, --dividends or --spot", "the arguments rate, market and dividends"
    )
    return {
        Cause.SPREADS: (
            "the rate, the style or the spot may be wrong, or two series be mixed; "
            f"mend one with {inputs}"
        ),
        Cause.STALE_SPOT: settings.remedy(
            "--spot sets another", "if a dividend is missing, list it"
        ),
        Cause.NO_RATE: f"give {rate}",
        Cause.REJECTED_RATE: _of_a_rejected_rate(sources),
        Cause.UNLISTED_DIVIDEND: f"look up the ex-date, and list it in {dividends} or {market}",
        Cause.NO_EARNINGS_DATE: f"give the date in {market}, under the header earnings",
    }


def _in_a_call(is_dated_today: bool) -> Advice:
    market = "they may be of another day; check the spot, the kind and the argument valuation"
    if is_dated_today:
        market = "the table has no date, and may not be today's; give the argument valuation"
    return {
        **_on_a_sheet(),
        Cause.MARKET: market,
        Cause.CURRENCY: "give fx in the market: the book's money for one unit of that currency",
    }


def _of_multipliers(sources: Sources) -> str:
    """--multiplier serves all underlyings, and neither option replaces a column."""
    if "multiplier" in sources.columns:
        return f"correct it in {sources.columns['multiplier']}"
    if len(sources.tickers.named(sources.assets.options)) < 2:
        return "give it with --multiplier"
    return "give it in a file of underlying and multiplier, with --market"


def _either(likelier: str, other: str) -> str:
    kept = other.partition("=")[0]
    return (
        f"give --unit {likelier} if any prices of the options are in the {kept}'s unit, "
        f"and else --unit {other}"
    )


def advice_for(sources: Sources) -> Advice:
    if sources.settings.front is Front.SHEET:
        return _on_a_sheet()
    if sources.settings.on_sheet:
        fx = "give its FX on the Market sheet: the book's money for one unit of that currency"
        return {**_on_a_sheet(), Cause.CURRENCY: fx}
    if sources.settings.front is not Front.COMMAND:
        return {**_in_a_call(sources.is_dated_today), **_of_a_chain(sources)}
    unless = "or --unit strike=decimal if the strike and the spot are in one unit"
    in_cents = "it may be in cents beside a spot in dollars"
    in_pounds = "it may be in pounds beside a spot in pence"
    market = (
        "the spot or the date may not be that of the marks, or a column be misread; "
        "check the inputs, and mend one with --spot, --valuation-date or --column"
    )
    mark = (
        "it may be in another unit, or of another contract or day; check it, the strike, the spot "
        "and the rate, and mend one in the file or with --unit, --spot, --rate or --column"
    )
    if sources.is_dated_today:
        market = "the file has no date, and may not be today's; give --valuation-date"
    if sources.parser.settings.units.get("price") == "coins":
        mark = "the prices were taken to be in coins; if they are not, give --unit price=decimal"
    return {
        Cause.QUANTITY: "no quantity was found; name its column with --column quantity=HEADER",
        Cause.MULTIPLIER: (
            f"the multiplier may be another; {_of_multipliers(sources)}. If it is right, "
            "name the true column of quantities or prices with --column"
        ),
        Cause.SIDE: (
            "it may be the other of long and short; name the column that says so with "
            "--column side=HEADER, or give a short position a negative quantity"
        ),
        Cause.SIZE_OF_SHARES: (
            "the quantities, prices or values may be in another unit or currency; correct them, "
            "or name the true column of quantities or prices with --column"
        ),
        Cause.PRICES_IN_HUNDREDTHS: (
            "the prices seem to be in cents, or for a contract of 100; give --unit price=hundredths"
        ),
        Cause.PRICES_IN_HUNDREDS: (
            "the prices seem to be in pounds beside a spot in pence, or the like; "
            "give --unit price=hundreds"
        ),
        Cause.PRICES_IN_COINS: (
            "the prices seem to be in units of the underlying; give --unit price=coins"
        ),
        Cause.STRIKES_IN_THOUSANDTHS: (
            f"it may be in thousandths; give --unit strike=thousandths if so, {unless}"
        ),
        Cause.STRIKES_IN_HUNDREDTHS: f"{in_cents}; {_either('strike=hundredths', 'spot=hundreds')}",
        Cause.SPOTS_IN_HUNDREDS: f"{in_cents}; {_either('spot=hundreds', 'strike=hundredths')}",
        Cause.STRIKES_IN_HUNDREDS: f"{in_pounds}; {_either('strike=hundreds', 'spot=hundredths')}",
        Cause.SPOTS_IN_HUNDREDTHS: f"{in_pounds}; {_either('spot=hundredths', 'strike=hundreds')}",
        Cause.STRIKE: f"it may be in another unit; correct it or the spot, {unless}",
        Cause.COLUMN: "one is in another unit; correct it, or name the true column with --column",
        Cause.MARK: mark,
        Cause.MARKET: market,
        **_of_a_chain(sources),
        Cause.CURRENCY: (
            "give fx in --market for each underlying in that currency: the book's money for one "
            "unit of it, and so 1 if the book is in it too"
        ),
    }
