"""The Self-test sheet: it tries, in the spreadsheet itself, what xlput assumes of its host.

Most puts are deep in the money, where the price is the strike less the spot.
"""

from datetime import date
from typing import NamedTuple

from xlput.version import VERSION
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.sheet import Content, Sheet

NAME = "Self-test"
NOT_RUN = "not run"

_WIDTHS = (4, 38, 29, 29, 9, 66)
_FIRST_ROW = 8
_LONG = 70_000  # rows; some versions of Excel stop at 65,536
_ERRORS = '"#NULL!","#DIV/0!","#VALUE!","#REF!","#NAME?","#NUM!","#N/A"'  # by ERROR.TYPE
# Excel's names for Windows and the Mac. Calc has others.
_IN_EXCEL = 'IFERROR(OR(INFO("system")="pcdos",INFO("system")="mac"),TRUE)'
_TERMS = "100,0.05,0.2,0.5"
_REPORT = "Report it, with the line above."


class _Trial(NamedTuple):
    subject: str
    expected: float | str  # or a formula for it
    outcome: str  # a formula's text, whose value is never an error
    remedy: str


def _live(value: str) -> str:
    """A formula that is worked out on every load, so that no saved value stands."""
    return f'=IF(TODAY()>0,{value},"")'


def _shown(value: str) -> str:
    """The value, or words for the error that it is. Calc's ERROR.TYPE takes no array, hence SUM."""
    return f'IFERROR({value},"error "&IFERROR(CHOOSE(ERROR.TYPE(SUM({value})),{_ERRORS}),"value"))'


def _listed(*values: str) -> str:
    return '&", "&'.join(map(_shown, values))


def _put(spot: str) -> str:
    return f"AMPUT_PRICE({spot},{_TERMS})"


def _table(call: str, *places: str) -> str:
    """The size of a call's result, and its cells at some places."""
    cells = _listed(*(f"INDEX({call},{place})" for place in places))
    return f'IFERROR(ROWS({call})&" by "&COLUMNS({call})&": ","")&{cells}'


def _rounded(call: str, digits: int) -> str:
    return _shown(f"ROUND({call},{digits})")


_LONG_CALL = f"AMPUT_PRICE(ROW($Z$1:$Z${_LONG}),{2 * _LONG},0.05,0.2,0.5)"
_COARSE_GRID = f"AMPUT_INFO(100,{_TERMS},1)"
_TRIALS = (
    _Trial(
        "Numbers in, a number out",
        4.6557,  # by a binomial tree of many steps
        _rounded(_put("100"), 4),
        "#NAME?: enable macros (in Calc, run “xlput install”), and restart. "
        "Otherwise run “xlput doctor”. Mend this row first.",
    ),
    _Trial(
        "Omitted arguments before a given one",
        40,
        _shown(f'INDEX(AMPUT_GREEKS(60,{_TERMS},,,"price"),1,1)'),
        f"Type 0 for an omitted h, tol or q. {_REPORT}",
    ),
    _Trial(
        "A blank cell for an optional argument",
        40,
        _shown(f"AMPUT_PRICE(60,{_TERMS},Trial_blank)"),
        f"Leave such arguments out. {_REPORT}",
    ),
    _Trial(
        "A blank cell for a required argument",
        "error #N/A",
        _shown("AMPUT_PRICE(60,100,Trial_blank,0.2,0.5)"),
        f"A blank may be priced as 0: check that your inputs are filled. {_REPORT}",
    ),
    _Trial(
        "A row",
        "1 by 2: 70, 40",
        _table(_put("Trial_row"), "1,1", "1,2"),
        f"Use one formula for each option. {_REPORT}",
    ),
    _Trial(
        "A column",
        "3 by 1: 50, 40, 30",
        _table(_put("Trial_column"), "1,1", "2,1", "3,1"),
        f"Use one formula for each option. {_REPORT}",
    ),
    _Trial(
        "A table of text and numbers",
        "2 by 7: price, rho, 40, -1",
        _table(f"AMPUT_GREEKS(60,{_TERMS})", "1,1", "1,7", "2,1", "2,2"),
        f"Ask for one field at a time. {_REPORT}",
    ),
    _Trial(
        "A table that spills, below",
        "6 cells: 50, 80, 30, 60",
        'COUNT(Trial_spill)&" cells: "&'
        + _listed(*(f"INDEX(Trial_spill,{place})" for place in ("1,1", "1,2", "3,1", "3,2"))),
        "Excel 2019 and older do not spill: enter tables with Ctrl+Shift+Enter.",
    ),
    _Trial(
        "An error value in",
        "40, error #DIV/0!",
        _listed(_put("60"), _put("60/0")),
        f"Keep error values out of the inputs. {_REPORT}",
    ),
    _Trial(
        "An error value in an array",
        f'=IF({_IN_EXCEL},"40","error")&", error, 40"',  # Calc does not make such a call at all
        _listed(
            *(f'IFERROR(INDEX({_put("60/{1,0}")},1,{column}),"error")' for column in (1, 2)),
            _put("60"),
        ),
        f"Keep error values out of the inputs. {_REPORT}",
    ),
    _Trial(
        "An error value out, alone and in an array",
        "error #NUM!, 40, error #NUM!",
        _listed(_put("-1"), *(f"INDEX({_put('{60,-1}')},1,{column})" for column in (1, 2))),
        f"IFERROR may miss a refusal: test results with ISNUMBER. {_REPORT}",
    ),
    _Trial(
        "Text in: a kind, and a number as text",
        "40, error #VALUE!",
        _listed(f"AMOPT_PRICE(Trial_kind,Trial_text,{_TERMS})", _put("Trial_kind")),
        f"Type numbers as numbers. {_REPORT}",
    ),
    _Trial(
        "Text out, with signs beyond ASCII",
        "σ√T",
        _shown(f'MID(INDEX({_COARSE_GRID},1,2),FIND("min(",INDEX({_COARSE_GRID},1,2))+4,3)'),
        f"Prices are not affected, but messages may be garbled. {_REPORT}",
    ),
    _Trial(
        "A date cell, as its serial number",
        50_000 - 46_377,
        _rounded("AMPUT_PRICE(Trial_date,50000,0.5,0.2,0.5)", 4),
        "Turn off the 1904 date system in Excel's options; in Calc, count from 30 December 1899.",
    ),
    _Trial(
        "A currency cell, with all its digits",
        39.87654322,
        _rounded(_put("Trial_currency"), 8),
        "xlwings' Import Functions rounds such cells: format them as numbers.",
    ),
    _Trial(
        "Cash dividends, with a blank row",
        10.906,  # by QuantLib's finite differences
        _rounded('AMOPT_PRICE("call",104.14,100,0.048,0.44,100/365,,Trial_dividends)', 3),
        f"Leave no blank row among the dividends. {_REPORT}",
    ),
    _Trial(
        "Rows picked from a table, below",
        "50, 30, none",
        _listed(*(f"INDEX(Trial_picked,{row},1)" for row in (1, 2, 3))),
        f"Do not rely on the Pricer, Strategy and Chain sheets. {_REPORT}",
    ),
    _Trial(
        f"{_LONG:,} rows in and out, summed",
        2 * _LONG**2 - _LONG * (_LONG + 1) // 2,
        f'IF(Trial_long="yes",{_rounded(f"SUM({_LONG_CALL})", 0)},"{NOT_RUN}")',
        "Keep each formula to 65,536 rows. This row runs only if you choose yes above.",
    ),
)


def add(book: Book) -> None:
    subtitle = "Whether this spreadsheet passes cells to xlput and back as xlput expects."
    sheet = book.add_sheet(NAME, NAME, subtitle, _WIDTHS)
    _trials(sheet)
    _summary(sheet)
    _cells_tried(sheet, _FIRST_ROW + len(_TRIALS) + 1)
    sheet.worksheet.set_selection("A5")


def _trials(sheet: Sheet) -> None:
    headers = [None, "What is tried", "Expected", "Came back", "Result", "If it fails"]
    sheet.row(at(_FIRST_ROW - 1, 0), headers, styles.HEADER | styles.LEFT)
    for row, (subject, expected, outcome, remedy) in enumerate(_TRIALS, _FIRST_ROW):
        sheet.style(at(row, 0, columns=len(_WIDTHS)), styles.RULED | styles.LEFT)
        sheet.row(at(row, 0), [row - _FIRST_ROW + 1, subject])
        wanted = at(row, 2)
        got = at(row, 3)
        if str(expected).startswith("="):
            sheet.formula(wanted, _live(str(expected)[1:]), stored="depends on the host")
        else:
            sheet.put(wanted, expected)
        sheet.formula(got, _live(outcome), stored=NOT_RUN)
        # Without &"", Calc finds an add-in's text equal to no other.
        verdict = f'IF({got}&""="{NOT_RUN}","{NOT_RUN}",IF({got}&""={wanted}&"","pass","FAIL"))'
        sheet.formula(at(row, 4), _live(f'IFERROR({verdict},"FAIL")'), styles.BOLD, stored=NOT_RUN)
        sheet.put(at(row, 5), remedy, styles.NOTE | styles.WRAP)
    sheet.height(_FIRST_ROW, 36)
    verdicts = at(_FIRST_ROW, 4, len(_TRIALS))
    sheet.book.define("Self_test_results", sheet.address(verdicts))
    for verdict, style in (("pass", styles.GOOD), ("FAIL", styles.BAD)):
        sheet.highlight(verdicts, f'={at(_FIRST_ROW, 4)}="{verdict}"', style)


def _summary(sheet: Sheet) -> None:
    def count(verdict: str) -> str:
        return f'COUNTIF(Self_test_results,"{verdict}")'

    rows = range(_FIRST_ROW, _FIRST_ROW + len(_TRIALS))
    failed = "&".join(f'IF({at(row, 4)}="FAIL"," "&{at(row, 0)},"")' for row in rows)
    host = (
        f'IF({_IN_EXCEL},"Excel ","Calc build ")&'
        f'IFERROR(INFO("release")&" on "&INFO(IF({_IN_EXCEL},"osversion","system")),"unknown")'
    )
    line = (
        f'"Self-test of xlput {VERSION} in "&{host}&": "&{count("pass")}&" passed, "&'
        f'{count(NOT_RUN)}&" {NOT_RUN}, "&{count("FAIL")}&" failed"&'
        f'IF({count("FAIL")}=0,""," (rows"&{failed}&")")&'
        f'IF({at(_FIRST_ROW, 4)}="pass","",". Row 1 gave "&{at(_FIRST_ROW, 3)})'
    )
    sheet.heading("A4:F4", "The line to paste in a bug report")
    sheet.formula(
        "A5",
        _live(line),
        name="Self_test",
        stored="Not run: these are stored values. Enable editing and macros, and recalculate.",
    )
    sheet.style("A5:F5", styles.BOLD | styles.WARNING)
    sheet.height(4, 30)
    sheet.highlight("A5:F5", f"={count('FAIL')}>0", styles.BAD)
    sheet.highlight("A5:F5", f"=AND({count('FAIL')}=0,{count('pass')}>0)", styles.GOOD)
    sheet.put("B6", f"Also try {_LONG:,} rows", styles.RULED)
    # Not `accept`, which would put a space before the expected texts in this column.
    sheet.put("C6", "no", styles.LEFT | styles.INPUT, "Trial_long")
    sheet.offer("C6", ("no", "yes"))
    sheet.put("D6", "Set it back afterwards: it runs again at every edit.", styles.REMARK)


def _cells_tried(sheet: Sheet, top: int) -> None:
    """The cells that the trials pass, and the one formula of the book that Excel spills."""
    sheet.heading(
        at(top, 0, columns=len(_WIDTHS)), "The cells that are tried: leave them as they are"
    )
    sheet.style(at(top + 1, 2, 18, 2), styles.LEFT)
    singles: tuple[tuple[str, Content, styles.Style, str], ...] = (
        ("A blank", None, {}, "Trial_blank"),
        ("A kind", "put", {}, "Trial_kind"),
        ("A number as text", "60", {"num_format": "@"}, "Trial_text"),
        ("A date", date(2026, 12, 21), styles.DATE, "Trial_date"),
        ("A currency", 60.12345678, {"num_format": '"$"#,##0.00'}, "Trial_currency"),
    )
    for row, (label, content, style, name) in enumerate(singles, top + 1):
        sheet.put(at(row, 1), label)
        sheet.put(at(row, 2), content, style | styles.LEFT, name)
    row = top + 1 + len(singles)
    sheet.column(at(row, 1), ["A row", "A column", None, None, "Dividends", None, None, "A spill"])
    sheet.row(at(row, 2), [30, 60], name="Trial_row")
    sheet.column(at(row + 1, 2), [50, 60, 70], name="Trial_column")
    for place, dividend in enumerate([(4 / 365, 1.92), (None, None), (95 / 365, 1.92)], row + 4):
        sheet.row(at(place, 2), dividend)
    sheet.book.define("Trial_dividends", sheet.address(at(row + 4, 2, 3, 2)))
    spill = _live('IFERROR(AMPUT_PRICE(Trial_column,{100,130},0.05,0.2,0.5),"no answer")')
    sheet.formula(at(row + 7, 2, 3, 2), spill, name="Trial_spill", stored=NOT_RUN, spills=True)
    sheet.put(at(row + 10, 1), "Picked rows")
    picked = _live(f'IFERROR(INDEX({_put("Trial_column")},{{1;3;4}},{{1}}),"none")')
    sheet.formula(at(row + 10, 2, 3), picked, name="Trial_picked", stored=NOT_RUN)
