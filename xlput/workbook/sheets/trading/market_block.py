"""What the Pricer, Strategy and Chain sheets each ask first: the spot, dates, rates and dividends.

A sheet's names begin with its prefix, as in Chain_Spot. The Pricer's have none. Here `@` stands for
that prefix. Moments are whole minutes since day 0, so that equal ones are exactly equal.
"""

from collections.abc import Sequence
from datetime import date

from xlput.market.exchanges import NEW_YORK
from xlput.pricing.options import DAYS_A_YEAR
from xlput.workbook.toolkit import inputs, rules, styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.inputs import Check, Input
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

SAMPLE_DATE = date(2026, 12, 21)  # fixed, as stored values belong to one day
SAMPLE_EXPIRY = date(2027, 6, 18)
DAY = 1440  # in minutes, as is YEAR
YEAR = round(DAYS_A_YEAR * DAY)
NO_ADD_IN = "The add-in does not answer: see the Start sheet."
_DIVIDEND_ROWS = 8

SPOT = Input("Spot", "@Spot", 98.0, styles.AMOUNT, rules.POSITIVE)
DATES = (
    Input("Expiry", "@Expiry", SAMPLE_EXPIRY, styles.DATE, rules.DATE),
    Input("Expiry time", "@Expiry_time", NEW_YORK.closes, styles.TIME, rules.TIME),
    Input(
        "Valuation date", "@Valuation_date", SAMPLE_DATE, styles.DATE, rules.DATE, "blank: today"
    ),
    Input("Time of day", "@Time_of_day", None, styles.TIME, rules.TIME, "blank: 16:00; try =NOW()"),
)
VOLATILITY = Input("Volatility", "@Volatility", 0.25, styles.PERCENT, rules.VOLATILITY)
RATE = Input("Interest rate", "@Interest_rate", 0.05, styles.PERCENT, rules.RATE, "continuous")
YIELD = Input("Dividend yield", "@Dividend_yield", 0.0, styles.PERCENT, rules.RATE, "blank: 0")
STYLE = Input("Style", "@Exercise_style", "american", styles.WORD, rules.STYLE, "blank: american")


def dividends_at(moment: str) -> str:
    """A formula's text for the dividends as the add-in takes them. Those gone ex are zeros."""
    years = f"({DAY}*@Ex_days+@Expiry_minute-{moment})/{YEAR}"
    return f"(@Ex_days>INT({moment}/{DAY}))*({{1,0}}*{years}+{{0,1}}*@Cash)"


def _minutes(cell: str) -> str:
    return f"ROUND({DAY}*({cell}-INT({cell})),0)"


class MarketBlock:
    def __init__(self, sheet: Sheet, steps: Workings, prefix: str) -> None:
        self._sheet = sheet
        self._steps = steps
        self._prefix = prefix
        self._checks: list[Check] = []
        self._own_checks: list[Check] = []

    def __call__(self, text: str) -> str:
        return text.replace("@", self._prefix)

    def _value(self, name: str, formula: str) -> None:
        self._steps.value(self(name), self(formula))

    def ask(self, where: str, column: str, title: str, listed: Sequence[Input]) -> None:
        """List inputs as `inputs.place` does.

        A bad one of the market's stops every result. The sheet must itself stop for its own, whose
        names have no `@`, as they may be formulas of results: a strike may be that for a delta.
        """
        named = [each._replace(name=self(each.name)) for each in listed]
        inputs.place(self._sheet, where, column, title, named)
        for row, (each, its) in enumerate(zip(listed, named, strict=True), area(where).top + 2):
            (self._checks if "@" in each.name else self._own_checks).append(its.check)
            if each.name == "@Valuation_date":
                stale = self("=@Day_number<>TODAY()")
                line = at(row - 1, area(where).left, columns=area(where).shape[1])
                self._sheet.highlight(line, stale, styles.WARNING)

    def ask_dividends(self, first: str) -> None:
        """Three columns of cash dividends, from a heading down."""
        sheet = self._sheet
        (top, left, *_) = area(first)
        dates, amounts, notes = (at(top + 2, left + step, _DIVIDEND_ROWS) for step in range(3))
        sheet.heading(at(top, left, columns=3), "Cash dividends")
        sheet.row(at(top + 1, left), ["Ex-date", "Amount", None], styles.HEADER)
        sheet.column(dates, [None] * _DIVIDEND_ROWS, name=self("@Ex_dates"))
        sheet.column(amounts, [None] * _DIVIDEND_ROWS, name=self("@Amounts"))
        sheet.accept(dates, styles.DATE, rules.DATE)
        sheet.accept(amounts, styles.AMOUNT, rules.NOT_NEGATIVE)
        dated = rules.DATE.kept_by("@Ex_dates")
        sized = rules.NOT_NEGATIVE.kept_by("@Amounts")
        note = (
            f'=IF(@Ex_dates&@Amounts="","",IF({dated}=0,"needs a date",'
            f'IF({sized}=0,"needs an amount",IF(@Ex_days>@Day_number,'
            'IF(@Ex_days>@Expiry,"after expiry","counted"),"already ex"))))'
        )
        sheet.formula(notes, self(note), styles.REMARK, self("@Dividend_notes"))
        note_cell = area(at(top + 2, left + 2)).absolute.replace("$", "", 2)
        sheet.highlight(
            at(top + 2, left, _DIVIDEND_ROWS, 3), f'=LEFT(${note_cell},5)="needs"', styles.BAD
        )
        for name, typed in (("@Ex_days", "INT(@Ex_dates)"), ("@Cash", "1*@Amounts")):
            self._steps.table(self(name), self(f"=IFERROR({typed},0)"), _DIVIDEND_ROWS)
        complete = self(f'MIN((@Ex_dates&@Amounts="")+{dated}*{sized})')
        remedy = "give each a calendar date and an amount of 0 or more."
        self._checks.append(Check("Cash dividends", complete, remedy))

    def work_out(self) -> None:
        """Name the terms that the add-in is given: `@Years`, `@Dividends` and `@Terms`."""
        self._value("@Day_number", '=IF(@Valuation_date="",TODAY(),INT(@Valuation_date))')
        time = 'IF(@Time_of_day="",@Valuation_date,@Time_of_day)'
        self._value("@Clock", f'=IF({time}="",0,{time})')
        self._value("@Is_timed", '=1*OR(@Time_of_day<>"",@Clock>INT(@Clock))')
        own_time = f"IF(@Expiry>INT(@Expiry),{_minutes('@Expiry')},{_minutes('@Expiry_time')})"
        self._value("@Expiry_minute", f"={own_time}")
        ahead = 'IFERROR(INT(@Expiry)>=@Day_number,TRUE)+(@Expiry="")'
        late = Check("Time to expiry", self(ahead), "the expiry is before the valuation date.")
        self._steps.checks(self("@Market_faults"), [*self._checks, late])
        self._steps.checks(self("@Own_faults"), self._own_checks)
        self._value("@Faults", "=@Market_faults&@Own_faults")
        clock = f"IF(@Is_timed=1,{_minutes('@Clock')},{round(DAY * NEW_YORK.closes)})"
        self._value("@Moment", f'=IF(@Market_faults="",{DAY}*@Day_number+{clock},NA())')
        self._value("@Years", f"=MAX({DAY}*INT(@Expiry)+@Expiry_minute-@Moment,0)/{YEAR}")
        self._steps.table(
            self("@Dividends"), self(f"={dividends_at('@Moment')}"), _DIVIDEND_ROWS, 2
        )
        self._value("@Terms", '=IF(@Exercise_style="","american",@Exercise_style)')
        self._value("@Is_european", '=1*(LEFT(@Terms,1)="e")')
        self._value("@Is_future", '=1*(RIGHT(@Terms,6)="future")')

    def status(self, where: str, problem: str, notices: Sequence[tuple[str, str]]) -> None:
        """A line that is red while there are no results, and amber with whatever needs a look.

        `problem` is a formula's text for what is wrong beyond the inputs' own rules. Each notice
        is a condition and a text.
        """
        self._value("@Problem", f'=IF(@Faults<>"",@Faults,{problem})')
        said = "&".join(f'IF({when},{text}&" ","")' for when, text in notices)
        self._value("@Notice", f'=IF(@Problem="",{said},"")')
        self._sheet.formula(at(*area(where)[:2]), self("=@Problem&@Notice"), styles.BOLD)
        self._sheet.highlight(where, self('=@Problem<>""'), styles.BAD)
        self._sheet.highlight(where, self('=@Notice<>""'), styles.WARNING)


def expired(term: str) -> tuple[str, str]:
    """The notice for an option whose term is 0."""
    return (
        f"{term}=0",
        'IF(@Is_timed=1,"The expiry time has passed, so only the payoff is left.",'
        '"It expires today: type the time of day, or only the payoff is left.")',
    )


def refusal(status: str) -> str:
    """A formula's text for why AMOPT_INFO's status is not ok.

    In Calc, text that the add-in has spilled equals no other text until it is joined to "".
    """
    return f'IF(ISERROR({status}),"{NO_ADD_IN}",IF({status}&""="ok","","Cannot price: "&{status}))'
