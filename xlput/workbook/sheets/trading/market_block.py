"""How the Pricer, Strategy and Chain sheets take the Market's inputs, or their own instead.

A sheet's names begin with its prefix, as in Chain_Spot. The Pricer's have none. Here `@` stands for
that prefix. `@Spot` is the cell to type in, and `@Spot_used` the figure that counts.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from xlput.market.exchanges import NEW_YORK
from xlput.workbook.sheets.trading import own_dividends, status
from xlput.workbook.sheets.trading.market import name_of
from xlput.workbook.toolkit import inputs, rules, styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.inputs import Check, Input
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

SAMPLE_EXPIRY = date(2027, 6, 17)
# The arguments of a book's formula that follow its positions and its valuation.
MARKET = (
    "IF(@Uses_curve=1,Treasury,@Flat_rate),@Market_row,"
    "IF(@Own_dividends=1,@Dividend_list,Listed_dividends)"
)
# The columns that each of a sheet's books begins with. A listing's exchange goes before this one.
CONTRACT = {"Underlying": "@Ticker", "Exchange": '"XNYS"'}
_MINUTES_A_DAY = 1440
_PROBE_VOLATILITY = 2.99  # which has room for any report's move, and is not yet doubted


class Override(NamedTuple):
    label: str
    name: str
    source: str  # the Market's cell, or its column
    style: styles.Style
    rule: rules.Rule
    shown: str = ""  # a formula's text for the figure in use, if that is not plainly the one taken


SPOT = Override("Spot", "@Spot", name_of("Spot"), styles.AMOUNT, rules.POSITIVE)
VOLATILITY = Override(
    "Volatility", "@Volatility", name_of("Volatility"), styles.PERCENT, rules.VOLATILITY
)
VALUATION = (
    Override("Valuation date", "@Valuation_date", "Market_date", styles.DATE, rules.DATE),
    Override(
        "Time of day",
        "@Time_of_day",
        "Market_time",
        styles.TIME,
        rules.TIME,
        'IF(@Is_timed=1,@Time_used,"the close")',
    ),
    Override("Interest rate", "@Interest_rate", "Market_rate", styles.PERCENT, rules.RATE, "@Rate"),
)
YIELD = Override(
    "Dividend yield", "@Dividend_yield", name_of("Yield"), styles.PERCENT, rules.RATE, "@Yield"
)
STYLE = Override("Style", "@Exercise_style", name_of("Style"), styles.WORD, rules.STYLE, "@Style")
EARNINGS = (
    Override("Earnings", "@Earnings", name_of("Earnings"), styles.DATE, rules.REPORT),
    Override("Their move", "@Move", name_of("Move"), styles.PERCENT, rules.MOVE),
)
MULTIPLIER = Override(
    "Multiplier", "@Multiplier", name_of("Multiplier"), styles.GENERAL, rules.POSITIVE, "@Size"
)
_FOR_ALL = {each.source for each in VALUATION}
_REQUIRED = (SPOT.name, "@Valuation_date")
# The market table that the add-in is given: each header, and the input that fills it.
_TABLE = {
    "Spot": SPOT,
    "Yield (decimal)": YIELD,
    "Style": STYLE,
    "Earnings": EARNINGS[0],
    "Move (decimal)": EARNINGS[1],
}

EXPIRES_TODAY = (
    "@Years=0",
    'IF(@Is_timed=1,"The expiry time has passed, so only the payoff is left.",'
    '"It expires today: type the time of day, or only the payoff is left.")',
)
TOO_LONG = 'IF(ISERROR(@Span),"Expiry: too many dividends or reports come before it.",{})'
_UNLISTED = (
    'AND(TRIM(@Underlying)<>"",@Row=0)',
    'TRIM(@Underlying)&" is not on the Market sheet, so it has only what is typed here."',
)


def underlying(sample: str) -> Input:
    return Input("Underlying", "@Underlying", sample, styles.WORD, None, "blank: type your own")


def expiry(sample: date) -> tuple[Input, Input]:
    return (
        Input("Expiry", "@Expiry", sample, styles.DATE, rules.DATE),
        Input("Expiry time", "@Expiry_time", None, styles.TIME, rules.TIME, "blank: as listed"),
    )


def _time_in(cell: str) -> str:
    """To the minute, so that NOW() does not ask for new prices at every edit."""
    return f"ROUND({_MINUTES_A_DAY}*({cell}-INT({cell})),0)/{_MINUTES_A_DAY}"


def _rows_named(name: str) -> str:
    """1 for each of the Market's underlyings that has the name, and 0 for the others."""
    return f"IFERROR(1*(TRIM({name_of('Underlying')})={name}),0)"


def _in_row(column: str) -> str:
    cell = f"INDEX({column},@Row,1)"
    return f'IF(@Row=0,"",IF({cell}="","",{cell}))'


class MarketBlock:
    """A bad input of the market's stops every result.

    The sheet must itself stop for its own, as they may be formulas of results: a strike may be that
    for a delta. Those are the volatility, and the inputs whose names have no `@`.
    """

    def __init__(self, sheet: Sheet, steps: Workings, prefix: str) -> None:
        self._sheet = sheet
        self._steps = steps
        self._prefix = prefix
        self._checks: list[Check] = []
        self._own_checks: list[Check] = []
        self._overridden: set[str] = set()

    def __call__(self, text: str) -> str:
        return text.replace("@", self._prefix)

    def _value(self, name: str, formula: str) -> None:
        self._steps.value(self(name), self(formula))

    def ask(self, where: str, column: str, title: str, listed: Sequence[Input]) -> None:
        """List inputs as `inputs.place` does."""
        named = [each._replace(name=self(each.name)) for each in listed]
        inputs.place(self._sheet, where, column, title, named)
        for row, (each, its) in enumerate(zip(listed, named, strict=True), area(where).top + 2):
            (self._checks if "@" in each.name else self._own_checks).append(its.check)
            if each.name == "@Underlying":
                self._sheet.offer(f"{column}{row}", f"={name_of('Underlying')}")

    def ask_market(self, where: str, column: str, listed: Sequence[Override]) -> None:
        """Under the heading `where`: labels, cells to type in, and right of those what is used."""
        sheet = self._sheet
        top, left, _, right = area(where)
        typed = area(f"{column}1").left
        sheet.heading(where, "Market")
        sheet.row(at(top, typed), ["Your own", "In use"], styles.RIGHT)
        for row, each in enumerate(listed, top + 1):
            own, used = at(row, typed), at(row, typed + 1)
            sheet.style(at(row, left, columns=right - left + 1), styles.RULED)
            sheet.put(at(row, left), each.label)
            sheet.put(own, None, name=self(each.name))
            sheet.accept(own, each.style, each.rule)
            sheet.formula(used, self(f"={each.shown or f'{each.name}_used'}"), each.style)
            differs = f'=AND({own}<>"",{each.name}_market<>"",{own}<>{each.name}_market)'
            sheet.highlight(own, self(differs), styles.WARNING)
            if each.name == "@Valuation_date":
                sheet.highlight(used, self("=@Day_number<>TODAY()"), styles.WARNING)
            self._inherit(each)

    def _inherit(self, each: Override) -> None:
        self._overridden.add(each.name)
        for_all = f'IF({each.source}="","",{each.source})'
        self._value(
            f"{each.name}_market",
            f"={for_all if each.source in _FOR_ALL else _in_row(each.source)}",
        )
        used = f"{each.name}_used"
        self._value(used, f'=IF({each.name}="",{each.name}_market,{each.name})')
        passes = each.rule.kept_by(self(used), may_be_blank=each.name not in _REQUIRED)
        remedy = f"{each.rule.remedy.rstrip('.')}, here or on the Market sheet."
        checks = self._own_checks if each.name == VOLATILITY.name else self._checks
        checks.append(Check(each.label, passes, remedy))

    def ask_dividends(self, first: str) -> None:
        """Any that is typed replaces all the Market's."""
        self._checks.append(own_dividends.ask(self._sheet, self._steps, first, self))

    def _find_row(self) -> None:
        """A root such as SPXW takes its index's row, unless it has one of its own."""
        typed = "TRIM(@Underlying)"
        index = f"IFERROR(INDEX(Series_indices,MATCH(1,1*(Series_roots={typed}),0),1),{typed})"
        self._value("@Row_name", f"=IF(SUM({_rows_named(typed)})>0,{typed},{index})")
        is_named = _rows_named("@Row_name")
        self._value("@Ticker", '=IF(TRIM(@Underlying)="","unnamed",TRIM(@Underlying))')
        self._value("@Row", f'=IFERROR(IF(TRIM(@Underlying)="",0,MATCH(1,{is_named},0)),0)')
        once = self(f"IF(@Row=0,1,SUM({is_named})=1)")
        self._checks.append(Check("Underlying", once, "it is on the Market sheet twice."))

    def _market_row(self) -> None:
        columns = {"Underlying": "@Ticker", "Exchange": _in_row(name_of("Exchange"))}
        for header, each in _TABLE.items():
            if each.name in self._overridden:
                columns[header] = f"{each.name}_used"
        for header in ("Ex-date", "Dividend", "Dividends a year"):
            columns[header] = f'IF(@Own_dividends=1,"",{_in_row(name_of(header))})'
        self.table("@Market_row", columns)
        self._value("@Row_errors", "=SUM(1*ISERROR(@Market_row))")

    def _moments(self, other_expiries: str) -> None:
        """A time is the first of: the sheet's, that in its date, the Market's, that in its date."""
        self._value("@Day_number", "=INT(@Valuation_date_used)")
        own_time = f"IF(@Expiry>INT(@Expiry),{_time_in('@Expiry')},{_time_in('@Expiry_time')})"
        self._value("@Expiry_share", f"={own_time}")
        self._value("@Expiry_moment", "=INT(@Expiry)+@Expiry_share")
        in_date = "@Valuation_date_used>@Day_number"
        is_dates = f'AND({in_date},@Time_of_day="",OR(@Valuation_date<>"",Market_time=""))'
        self._value("@Clock", f"=IF({is_dates},@Valuation_date_used,@Time_of_day_used)")
        # Beside an expiry with a time, whole days will not do.
        has_time = f"MAX(IFERROR({other_expiries}-INT({other_expiries}),0))>0"
        self._value("@Is_timed", f'=1*OR(@Clock<>"",@Expiry_share>0,{has_time})')
        time = f'IF(@Clock="",{round(24 * NEW_YORK.closes)}/24,MAX({_time_in("@Clock")},1/86400))'
        self._value("@Time_used", f"={time}")
        self._value("@Moment", '=IF(@Terms_faults="",@Day_number+@Is_timed*@Time_used,NA())')

    def table(self, name: str, columns: dict[str, str], rows: int = 1) -> None:
        """One for a book's formula, from each header's formula's text."""
        formulas = {header: self(f"={formula}") for header, formula in columns.items()}
        self._steps.with_header(self(name), formulas, rows)

    def work_out(self, other_expiries: str = "@Expiry") -> None:
        """Name `@Moment`, and the terms until the expiry: `@Years`, `@Rate`, `@Yield`, `@Style`.

        The add-in gives those for `@Probe`, a put that rests on none of the sheet's own inputs.
        It lasts as long as any of the `other_expiries` do.
        """
        self._find_row()
        self._market_row()
        self._moments(other_expiries)
        self._value("@Uses_curve", '=Has_curve*IFERROR(@Interest_rate="",FALSE)')
        # A 0 would start Calc's hunt for blanks.
        self._value("@Flat_rate", '=IF(@Interest_rate_used=0,"0%",@Interest_rate_used)')
        ahead = 'IFERROR(INT(@Expiry)>=@Day_number,TRUE)+(@Expiry="")'
        has_rate = '@Uses_curve+ISERROR(@Interest_rate_used)+IFERROR(@Interest_rate_used<>"",0)'
        checks = (
            Check("Interest rate", self(has_rate), "give a rate, here or on the Market sheet."),
            Check("Time to expiry", self(ahead), "the expiry is before the valuation date."),
        )
        self._steps.checks(self("@Input_faults"), [*self._checks, *checks])
        self._value(
            "@Terms_faults",
            '=IF(AND(@Input_faults="",@Row_errors>0),"Underlying: its row on the Market sheet '
            'holds an error value. ",@Input_faults)&IF(@Uses_curve=1,Treasury_faults,"")&'
            'IF(@Own_dividends=1,"",Listed_faults)',
        )
        self._steps.checks(self("@Own_faults"), self._own_checks)
        self._value("@Faults", "=@Terms_faults&@Own_faults")

        last = f"MAX(@Expiry_moment,IF(ISNUMBER({other_expiries}),{other_expiries},0))"
        put = {"Kind": '"put"', "Strike": "@Spot_used", "Expiry": last}
        self.table("@Probe", {**CONTRACT, **put, "Volatility (decimal)": f"{_PROBE_VOLATILITY}"})
        status.terms(self._steps, self._prefix, self(f"@Probe,@Moment,{MARKET}"))
        for name, label in (("Years", "T"), ("Rate", "r"), ("Yield", "q"), ("Style", "style")):
            value = f'@Terms_{label}&""' if label == "style" else f"@Terms_{label}"
            self._value(f"@{name}", f'=IF(@Terms_status&""="ok",{value},NA())')
        self._value("@Is_future", '=1*ISNUMBER(FIND("future",@Style))')

    def schedule(self, name: str, table: str, book: str = "@Probe,@Moment") -> None:
        """Name a book's dividends, curve or events, as the formulas for one option take them."""
        call = self(f'AMOPT_TERMS({book},{MARKET},"{table}")')
        self._steps.padded(self(name), call, status.SCHEDULE_ROWS)

    def schedules(self) -> None:
        """Name `@Dividends`, `@Curve` and `@Events`, and `@Span`: the years, if those all fit."""
        for table in ("dividends", "curve", "events"):
            self.schedule(f"@{table.capitalize()}", table)
        longest = "MAX(COUNT(@Dividends),COUNT(@Curve),COUNT(@Events))"
        self._value("@Span", f"=IF({longest}<{2 * status.SCHEDULE_ROWS},@Years,NA())")

    def say_what_comes(self, cell: str) -> None:
        coming = '=IF(@Problem="","Before expiry: "&@Terms_before_expiry&".","")'
        self._sheet.formula(cell, self(coming), styles.NOTE, self("@Before_expiry"))

    def status(self, where: str, problem: str, notices: Sequence[status.Notice]) -> None:
        """As `status.line`."""
        problem = self(status.refusal("@Terms_status", problem))
        named = [(self(when), self(text)) for when, text in (_UNLISTED, *notices)]
        status.line(self._sheet, self._steps, where, self._prefix, problem, named)
