"""The Pricer sheet: one option's inputs and results."""

from xlput.formulas.amopt import INFO_LABELS
from xlput.workbook.sheets.trading import market_block, pricer_charts, status
from xlput.workbook.sheets.trading.market_block import CONTRACT, MARKET, MarketBlock
from xlput.workbook.toolkit import inputs, rules, styles
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.inputs import Input
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

_TERMS = "Span,Yield,Dividends"
_OPTION = f"Kind,Spot_used,Checked_strike,Rate,Sigma,{_TERMS}"
_REST = "Style,Curve,Priced_events"  # the arguments that follow those
_PUT = "Spot_used,Checked_strike,Rate,Sigma,Years"
_PRICED = "Option,Checked_moment"

_WIDTHS = (17, 13, 24, 1, 16, 15, 15, 1, 24, 11, 14, 18)
_FIGURE = styles.decimals(4) | styles.RULED
_INPUTS = (
    market_block.underlying("ALFA"),
    Input("Put or call", "Kind", "put", styles.WORD, rules.KIND),
    Input("Strike", "Strike", 100.0, styles.AMOUNT, rules.POSITIVE),
    *market_block.expiry(market_block.SAMPLE_EXPIRY),
    Input("Market price", "Market_price", None, styles.AMOUNT, rules.NOT_NEGATIVE, "blank: none"),
)
_MARKET = (
    market_block.SPOT,
    market_block.VOLATILITY._replace(shown="Sigma"),
    *market_block.VALUATION,
    market_block.YIELD,
    market_block.STYLE,
    *market_block.EARNINGS,
)
_DELTA = rules.between(-99.9, 99.9, "give a delta, such as 25 or 0.25.")
_GREEKS = ("Price", "Delta", "Gamma", "Speed", "Theta", "Vega", "Rho")
_GREEK_UNITS = (*["per unit of spot"] * 3, "per calendar day", "per vol point", "per rate point")
_CHANCES = {  # the label and the remark of each field
    "prob_itm": ("Ends in the money", "at expiry"),
    "prob_touch": ("Touches the strike", "at any time"),
    "prob_early": ("Assigned early", "if you are short"),
}
_FIELDS = (*map(str.lower, _GREEKS), "european", "premium", *_CHANCES, "decay", "exercise")
_UNIMPLIED = '"Volatility: give one, or a market price that implies one."'
_PROBLEM = market_block.TOO_LONG.format(
    f"IF(Sigma_is_missing=1,{_UNIMPLIED},"
    f"{status.refusal('Priced_Terms_status', status.refusal('Report_status'))})"
)
_NOTICES = (
    market_block.EXPIRES_TODAY,
    (
        "Is_last_day=1",
        '"A short call will be assigned tonight"&'
        'IF(Spot_used>Threshold,": the spot is above "," if the spot ends above ")&'
        'FIXED(Threshold,IF(Threshold<10,4,2))&"."',
    ),
    (
        'AND(Is_at_parity=1,Volatility="")',
        '"A quote at parity implies no volatility, so 0 is used"&'
        'IF(ISNUMBER(Threshold),": with more, the threshold is higher.",".")',
    ),
    ('Report_doubts&""<>"none"', '"Check: "&Report_doubts&"."'),
    status.notes("Notes_left"),
)


def add(book: Book) -> None:
    subtitle = (
        "One put or call: its price, Greeks, chances, implied volatility and when to exercise."
    )
    sheet = book.add_sheet("Pricer", "Option pricer", subtitle, _WIDTHS)
    steps = Workings(book, sheet.name)
    terms = MarketBlock(sheet, steps, "")
    terms.ask("A4:C4", "B", "The option", _INPUTS)
    terms.ask_market("E4:G4", "F", _MARKET)
    terms.ask_dividends("E14")
    terms.work_out()
    terms.schedules()
    terms.status("A3:L3", _PROBLEM, _NOTICES)
    terms.say_what_comes("A24")
    sheet.fade_errors("A5:L25")
    _price(steps, terms)
    _implied_volatility(sheet, steps, terms)
    _strike_for_delta(sheet)
    _priced_with(sheet)
    _results(sheet)
    _exercise(sheet, steps)
    _chances(sheet)
    _papers_method(sheet, steps)
    pricer_charts.add(sheet, steps, _OPTION, _REST)
    sheet.worksheet.set_selection("B5")


def _book_of_one(terms: MarketBlock, name: str, header: str, cell: str) -> None:
    option = {"Kind": "Kind", "Strike": "Strike", "Expiry": "Expiry_moment"}
    terms.table(name, {**CONTRACT, **option, "Quantity": "1", "Multiplier": "1", header: cell})


def _price(steps: Workings, terms: MarketBlock) -> None:
    """The option is a book of one position. Its terms in years serve the report and the charts."""
    steps.value("Checked_strike", '=IF(Faults="",Strike,NA())')
    steps.value("Checked_moment", '=IF(Faults="",Moment+0*Sigma,NA())')
    _book_of_one(terms, "Option", "Volatility (decimal)", "Sigma")
    results = f'=AMOPT_BOOK({_PRICED},{MARKET},"{",".join(_FIELDS)}")'
    steps.table("Results", terms(results), 2, len(_FIELDS))
    for column, name in enumerate(_FIELDS):
        steps.part("Results", f"Result_{name}", 1, column)
    status.terms(steps, "Priced_", terms(f"{_PRICED},{MARKET}"))
    terms.schedule("Priced_events", "events", _PRICED)
    status.labelled(steps, "Report", f"AMOPT_INFO({_OPTION},{_REST})", INFO_LABELS)
    is_said = 'OR(Years=0,Priced_Terms_notes&""=Report_doubts&"")'
    steps.value("Notes_left", f'=IF({is_said},"none",Priced_Terms_notes)')
    steps.value("Is_call", '=1*(LEFT(Kind,1)="c")')


def _if_priced(value: str) -> str:
    """A formula for a result, which the add-in may give as empty text where it refuses."""
    return f'=IF(Problem="",{value},NA())'


def _implied_volatility(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    """A book of its own has the quote and no volatility, so that Volatility may refer to this."""
    sheet.heading("A11:C11", "From the market price")
    sheet.column("A12", ["Implied volatility", "Market less model"])
    _book_of_one(terms, "Quoted", "Market price", 'IF(Market_price="","",Market_price)')
    is_sound = "AND(Strike>0,Market_price+0>=0,Is_call>=0)"
    found = terms(f'AMOPT_BOOK(Quoted,IF({is_sound},Moment,NA()),{MARKET},"status,implied_vol")')
    for column, name in enumerate(("Quote_status", "Quote_volatility"), 1):
        steps.value(name, f'=IF(Market_price="","",INDEX({found},2,{column}))')
    sheet.formula(
        "B12",
        '=IF(Market_price="","no quote",IF(ISERROR(Quote_status),NA(),'
        'IF(ISNUMBER(Quote_volatility),Quote_volatility,"none")))',
        styles.PERCENT | styles.BOLD,
        name="Implied_volatility",
    )
    steps.value("Is_unimplied", '=1*IFERROR(Implied_volatility="none",FALSE)')
    steps.value("Is_at_parity", '=IF(Is_unimplied=1,1*(LEFT(Quote_status,2)="ok"),0)')
    quoted = "IF(Is_at_parity=1,0,Implied_volatility)"
    steps.value(
        "Sigma_found",
        f'=IF(Volatility<>"",Volatility,IF(Market_price="",Volatility_market,{quoted}))',
    )
    steps.value("Sigma_is_missing", "=1-ISNUMBER(Sigma_found)-ISERROR(Sigma_found)")
    sheet.formula("B13", '=IF(Market_price="","no quote",Market_price-Model_price)', _FIGURE)
    for name in ("lowest", "highest"):
        report = f"AMOPT_INFO(Kind,Spot_used,Strike,Rate,1,{_TERMS},Style,Curve)"
        row = 2 + INFO_LABELS.index(f"{name} price")
        steps.value(f"Price_{name}", f'=IF(Is_unimplied=1,INDEX({report},{row},2),"")')
    sheet.formula(
        "A14",
        '=IF(Is_unimplied=0,"",IF(Market_price<Price_lowest-1E-9,'
        '"Too low: no volatility gives less than "&ROUND(Price_lowest,4)&".",'
        "IF(Market_price>Price_highest+1E-9,"
        '"Too high: no volatility gives more than "&ROUND(Price_highest,4)&".",'
        '"The quote has no time value: many volatilities give it.")))',
        styles.NOTE | {"font_color": styles.RED},
        name="Quote_problem",
    )
    sheet.style("A12:C14", styles.RULED)


def _strike_for_delta(sheet: Sheet) -> None:
    wanted = Input("Delta wanted", "Delta_wanted", 25, styles.GENERAL, _DELTA, "as 25 or 0.25")
    inputs.place(sheet, "A15:C15", "B", "The strike for a delta", [wanted])
    delta = "ABS(Delta_wanted)/IF(ABS(Delta_wanted)<1,1,100)"
    for row, kind in enumerate(("call", "put"), 17):
        strike = f'AMOPT_STRIKE("{kind}",{delta},Spot_used,Rate,Sigma,{_TERMS},Style,Curve,Events)'
        sheet.put(f"A{row}", f"{kind.capitalize()} strike")
        found = f'=IFERROR({strike},IF(Problem="","none",NA()))'
        sheet.formula(f"B{row}", found, _FIGURE | styles.BOLD, f"{kind.capitalize()}_strike")
    sheet.style("A17:C18", styles.RULED)


def _priced_with(sheet: Sheet) -> None:
    sheet.heading("A19:C19", "Priced with")
    sheet.column("A20", ["Years to expiry", "Volatility", "Rate to expiry", "Method"])
    sheet.formula("B20", "=Years", styles.decimals(6))
    term = 'IF(Years<1/365,ROUND(Years*8760,2)&" hours",ROUND(Years*365,2)&" days")'
    sheet.formula("C20", f'=IFERROR({term}&", actual/365","")', styles.REMARK)
    volatility = "=IF(ISNUMBER(Sigma_found),Sigma_found,NA())"
    sheet.formula("B21", volatility, styles.PERCENT, name="Sigma")
    origin = 'IF(Volatility<>"","your own",IF(Market_price="","the Market\'s","from the quote"))'
    sheet.formula("C21", f"={origin}", styles.REMARK)
    sheet.formula("B22", "=Rate", styles.PERCENT)
    sheet.formula("C22", '=IF(Uses_curve=1,"on the Treasury\'s curve","flat")', styles.REMARK)
    sheet.formula("B23", '=IF(Problem="",Report_method,"")', styles.NOTE | {"font_size": 9})
    sheet.style("A20:C23", styles.RULED)


def _results(sheet: Sheet) -> None:
    sheet.heading("I4:L4", "Results")
    sheet.row("I5", [None, "Model", "Paper's method"], styles.HEADER)
    sheet.column("I6", [*_GREEKS, "European value", "Early-exercise premium"])
    sheet.column("L7", _GREEK_UNITS, styles.REMARK)
    sheet.style("I6:L20", styles.RULED)
    sheet.style("J6:K18", _FIGURE)
    sheet.style("J8:K9", styles.decimals(6))
    sheet.highlight("J6:K16", "=AND(Strike<10,ISNUMBER(J6),J6<>0)", {"num_format": "0.000000"})
    for row, name in enumerate(_FIELDS[: len(_GREEKS) + 2], 6):
        sheet.formula(f"J{row}", _if_priced(f"Result_{name}"))
    sheet.book.define("Greeks", sheet.address("J6:J12"))
    sheet.book.define("Model_price", sheet.address("J6"))
    sheet.style("I6:K6", styles.BOLD)


def _exercise(sheet: Sheet, steps: Workings) -> None:
    labels = ["Exercise boundary", "Far boundary", "Last day to exercise", "Threshold on that day"]
    sheet.column("I15", [*labels, "Exercise now?"])
    sheet.formula("J15", _if_priced("Report_boundary"), name="Boundary")
    sheet.formula("J16", _if_priced("Report_far_boundary"))
    last_day = 'IF(ISNUMBER(Threshold),Terms_last_day_to_exercise,"none")'
    sheet.formula("J17", _if_priced(last_day), styles.DAY, name="Last_day")
    sheet.formula("J18", _if_priced("Report_threshold"), name="Threshold")
    remarks = [
        "spot level, now",
        "rates below 0 only",
        "before the ex-date",
        "a call's, on the spot",
    ]
    sheet.column("L15", remarks, styles.REMARK)
    steps.value("Is_last_day", "=IF(ISNUMBER(Last_day),1*(Last_day<=Day_number),0)")
    sheet.formula("J19", _if_priced('Result_exercise&""'), styles.RIGHT, name="Exercise_now")
    sheet.style("I19:J19", styles.BOLD)
    is_due = 'AND(Is_last_day=1,Exercise_now="yes")'
    advice = f'IF({is_due},"exercise today, the last day before the ex-date",Report_advice)'
    sheet.formula("I20", f'=IF(Problem="","Advice: "&{advice},"")', name="Advice")
    sheet.highlight("I19:L20", '=LEFT($I$20,16)="Advice: exercise"', styles.WARNING)


def _chances(sheet: Sheet) -> None:
    sheet.heading("I21:L21", "Chances and decay")
    sheet.style("I22:L25", styles.RULED)
    for row, (field, (label, remark)) in enumerate(_CHANCES.items(), 22):
        sheet.put(f"I{row}", label)
        shown = styles.number("0.0%") | styles.BOLD
        sheet.formula(f"J{row}", _if_priced(f"Result_{field}"), shown, field.capitalize())
        sheet.put(f"K{row}", remark, styles.REMARK)
    sheet.put("I25", "Decay")
    sheet.formula("J25", _if_priced("Result_decay"), _FIGURE, "Decay")
    sheet.put("K25", "until the next trading day", styles.REMARK)


def _papers_method(sheet: Sheet, steps: Workings) -> None:
    """The same figures by the AMPUT_ formulas, or dashes where those do not apply."""
    other = 'OR(Is_call=1,Style<>"american",Yield<>0,COUNT(Dividends)+COUNT(Curve)+COUNT(Events)>0)'
    steps.value("Paper_applies", f"=IF({other},0,1*ISNUMBER(AMPUT_PRICE({_PUT})))")
    for first, last, fields in ((6, 12, "I6:I12"), (13, 15, '"european,premium,boundary"')):
        figures = f"TRANSPOSE(AMPUT_GREEKS({_PUT},,,{fields}))"
        dashes = f'IF(I{first}:I{last}="","","–")'
        sheet.formula(f"K{first}:K{last}", f"=IF(Paper_applies=1,{figures},{dashes})")
    sheet.style("K15", styles.number('#,##0.0000;;"none"'))
    remark = '=IF(OR(Problem<>"",IFERROR(Paper_applies=1,TRUE)),"","does not apply")'
    sheet.formula("L5", remark, styles.NOTE | {"bg_color": styles.HEADER["bg_color"], "indent": 1})
