"""From a table's inputs to options that can be priced, and the reasons why the others cannot."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from xlput.batch.files.cells import quoted, text_of
from xlput.batch.positions import prices
from xlput.batch.positions.dividends import CashDividends, Schedules
from xlput.batch.positions.holdings import UNNAMED, Holdings
from xlput.batch.positions.inputs import Inputs
from xlput.batch.positions.matching import with_dividends, without_dividends
from xlput.batch.positions.remarks import Notes, Remarks
from xlput.batch.positions.sizes import Sizes, read_sizes
from xlput.batch.positions.terms import Calendar
from xlput.batch.tables.rows import where
from xlput.batch.values.reader import Parsed
from xlput.batch.values.roots import EUROPEAN_INDICES, VIX, key_of
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.pricing.options import EUROPEAN, FUTURE, Options
from xlput.pricing.validation.refusals import InputError, show

_FAR_STRIKE = 100.0  # times the spot, or over it
_THOUSANDFOLD = (300.0, 3000.0)


@dataclass
class Positions:
    """One entry for each row below the header."""

    holdings: Holdings
    underlyings: list[str]
    options: Options  # sigma is NaN where it is to be implied; of shares, only S counts
    quote: Floats  # NaN where there is none
    sizes: Sizes
    is_held: bool  # whether the table has quantities, as a chain has not
    calendar: Calendar
    problems: Remarks  # why a row has no price
    notes: Notes  # what to know about a row that has one
    origins: dict[str, str]  # where each input came from
    schedules: Schedules

    @cached_property
    def groups(self) -> tuple[list[str], Indices]:
        """The distinct underlyings, and each row's place among them."""
        spelt = {key_of(name): name for name in dict.fromkeys(reversed(self.underlyings))}
        keys = {key: place for place, key in enumerate(sorted(spelt))}
        places = {name: keys[key_of(name)] for name in set(self.underlyings)}
        return [spelt[key] for key in keys], np.array(
            [places[n] for n in self.underlyings], np.intp
        )


def no_implied(reason: str) -> str:
    """The note for a row that has a volatility of its own, and a quote that gives none."""
    return f"no implied volatility: {reason}"


def _yields(inputs: Inputs) -> Floats:
    parsed, column = inputs.get("yield"), inputs.columns.get("yield")
    settings = inputs.reader.settings
    if not parsed:
        return inputs.optional("yield", 0.0)
    is_vague = column and column.rank > 0 and not (column.unit or "yield" in settings.units)
    if column and is_vague:
        texts = map(text_of, inputs.cells("yield"))
        if any(text.strip("0.,") and "%" not in text for text in texts):
            remedy = settings.remedy(
                f"give --column yield={column.argument} if it is a yield, or --column yield= "
                "and --dividends if it is cash",
                "head it Yield, or move the cash to Dividends",
            )
            raise InputError(f"{column} is ambiguous: a yield or cash? To say, {remedy}")
    inputs.problems.add_each(parsed.problems)
    return np.nan_to_num(parsed.values)


def _volatilities(inputs: Inputs, quote: Parsed | None) -> Floats:
    sigma, options = inputs.get("volatility"), inputs.holdings.options
    if not sigma and not quote:
        return inputs.lacking("volatility", "volatility, market price, or bid and ask")
    wanted = " and ".join(["volatility"] * bool(sigma) + ["market price"] * bool(quote))
    sigma, quote = (parsed or inputs.constant(np.nan) for parsed in (sigma, quote))
    inputs.problems.add_each(sigma.problems)
    implied, unread = sigma.blank, {r: why for r, why in quote.problems.items() if options[r]}
    inputs.problems.add_each({row: why for row, why in unread.items() if implied[row]})
    inputs.notes.add_each({row: no_implied(why) for row, why in unread.items()})
    verb = "are" if " and " in wanted else "is"
    inputs.refuse("volatility", implied & quote.blank, f"{wanted} {verb} blank")
    return sigma.values


def _styles(inputs: Inputs, names: list[str], S: Floats) -> Floats:
    """What the table or the user says, or else what the underlying shows. VIX may change S."""
    parsed = inputs.get("style") or inputs.constant(np.nan)
    inputs.problems.add_each(parsed.problems)
    options, notes, settings = inputs.holdings.options, inputs.notes, inputs.reader.settings
    unsaid, style = parsed.blank & options, np.nan_to_num(parsed.values)
    if caution := inputs.table.header.layout.of_style:
        notes.add(unsaid, caution)
    indices = unsaid & where(names, EUROPEAN_INDICES.__contains__)
    notes.add(indices, "priced as European, as options on this index are")
    style[indices] = EUROPEAN
    futures = inputs.holdings.on_futures & options & (style < FUTURE)
    notes.add(futures, "priced as an option on a future, whose price is the spot")
    style[futures] += FUTURE

    vix = options & where(names, lambda name: name == VIX)
    remedy = settings.remedy(
        "give its price and the style future, with --market or with --spot and --style",
        "enter its price as the Spot, and future as the Style",
    )
    inputs.problems.add(vix & (style < FUTURE), f"a VIX option is priced off a future; {remedy}")
    if (vix := vix & (style >= FUTURE)).any():
        for told in (inputs.given("spot") or [np.nan])[0], inputs.from_market("spot"):
            S[:] = S if told is None else np.where(vix & ~np.isnan(told), told, S)
        notes.add(vix, "the spot is taken for the price of this expiry's VIX future")
        style[vix] = EUROPEAN + FUTURE
    return style


def _check_strikes(inputs: Inputs, S: Floats, K: Floats) -> None:
    with np.errstate(all="ignore"):
        ratios = K / S
    known = (ratios > 0.0) & (ratios < np.inf) & inputs.holdings.options
    remedy = inputs.reader.settings.remedy(
        "give --unit strike=thousandths if so, or --unit strike=decimal if not",
        "divide it by 1,000 if so, or end its header with (decimal) if not",
    )
    column = inputs.columns.get("strike")
    is_told = "strike" in inputs.reader.settings.units or (column and column.unit)
    if (
        known.any()
        and _THOUSANDFOLD[0] < np.median(ratios[known]) < _THOUSANDFOLD[1]
        and not is_told
    ):
        inputs.problems.add(
            known & (ratios > _FAR_STRIKE),
            lambda row: f"strike {show(K[row])} may be in thousandths; {remedy}",
        )
    far = known & ((ratios > _FAR_STRIKE) | (ratios < 1.0 / _FAR_STRIKE))
    inputs.notes.add(far, "the strike and the spot are over 100 times apart: check their units")


def _schedules(
    inputs: Inputs, dividends: CashDividends | None, options: Options, calendar: Calendar
) -> Schedules:
    if not dividends or not dividends.underlyings:
        return without_dividends(inputs)
    names, count = inputs.underlyings, len(inputs.table)
    if UNNAMED in dividends.underlyings:
        if len(set(names or ()) - {UNNAMED}) > 1:
            raise InputError("there are several underlyings, and the dividends name none")
        names = [UNNAMED] * count
    elif names is None:
        inputs.lacking("underlying", "underlying to match the dividends by")
        return without_dividends(inputs)
    days = ahead = np.zeros(count)
    if dividends.dated:  # a row without a valuation date is refused already; any will do for it
        days = np.nan_to_num(calendar.now.days, nan=date.max.toordinal())
        ahead = np.nan_to_num(calendar.expiry_time - calendar.now.times)
    return with_dividends(inputs, dividends, names, np.array([days, ahead]), options)


def _raise_for_missing(inputs: Inputs) -> None:
    """All that is missing at once, so that one more run is enough."""
    if inputs.missing:
        settings, header = inputs.reader.settings, inputs.table.header
        text = "the table has " + ". It has ".join(inputs.missing)
        is_dated = "today" not in inputs.origins.get("valuation-date", "today")
        if header.layout.is_known and not (is_dated or "valuation-date" in inputs.columns):
            text += ". Unless it is today's, give --valuation-date too" * (
                not (inputs.given("valuation-date") or inputs.stated("valuation-date"))
            )
        headers = ", ".join(quoted(title) for title in header.titles if title)
        raise InputError(text + settings.remedy(f" (the headers are {headers})", ""))


def _on_futures(options: Options, inputs: Inputs) -> Floats:
    """The yields, with r for a future. Only a yield in the row itself can contradict that."""
    is_own: Flags | bool = "yield" in inputs.columns and inputs.nonzero(inputs.columns["yield"].at)
    return np.where(options.is_future() & ~np.asarray(is_own), options.r, options.q)


def read_positions(inputs: Inputs, kind: str | None, dividends: CashDividends | None) -> Positions:
    """`kind` is that of every row, on one side of a chain."""
    table, calendar = inputs.table, Calendar(inputs)
    inputs.problems.add_each(table.overlong_rows())
    inputs.notes.add_each(table.short_rows())
    call = np.full(len(table), kind == "call") if kind else inputs.required("kind") == 1.0
    quote = prices.quotes(inputs)
    S, K, r = prices.spots(inputs, quote), inputs.required("strike"), inputs.required("rate")
    names = inputs.underlyings or [UNNAMED] * len(table)
    T, sigma, style = calendar.years(), _volatilities(inputs, quote), _styles(inputs, names, S)
    options = Options(call, S, K, r, sigma, T, _yields(inputs), style)
    options = options.replace(q=_on_futures(options, inputs))
    _check_strikes(inputs, S, K)
    calendar.note_expiry_day(T)
    sizes = read_sizes(inputs, ~np.isnan(calendar.expiries) | calendar.is_listed)
    schedules = _schedules(inputs, dividends, options, calendar)
    _raise_for_missing(inputs)
    return Positions(
        inputs.holdings,
        names,
        options,
        (quote or inputs.constant(np.nan)).values,
        sizes,
        "quantity" in inputs.columns,
        calendar,
        inputs.problems,
        inputs.notes,
        inputs.origins,
        schedules,
    )
