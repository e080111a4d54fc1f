"""The build's evaluation of formulas, against values worked out by hand and against Calc."""

import numpy as np
import pytest

from tests.workbook.support import differences, shown_values, stored_values
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.expression import evaluate

NAMES = {
    "Down": np.array([[1.0], [2.0]], object),
    "Across": np.array([[10.0, 20.0]], object),
    "Mixed": np.array([[3.0], ["text"], [None]], object),
    "Blank": None,
}
CASES = [
    ("=1+2*3-4/8", 6.5),
    ("=2^3^2", 64),  # from the left
    ("=-2^2", 4),  # the sign binds first
    ("=2*-3", -6),
    ("=5%+1E-2", 0.06),
    ('="a""b"&1.5&Blank', 'a"b1.5'),
    ('="PUT"="put"', True),
    ('=1<"0"', True),
    ('=AND(Blank="",Blank=0,1<>2,2>=2)', True),
    ("=OR(FALSE,2<=1)", False),
    ("=Down*Across", [[10, 20], [20, 40]]),
    ("=TRANSPOSE(Down)", [[1, 2]]),
    ('=IF(Down>1,"more",Down)', [[1], ["more"]]),
    ("=IF(TRUE,1,1/0)", 1),
    ("=IFERROR(1/(Down-1),7)", [[7], [1]]),
    ("=IFERROR(SQRT(-1),LN(EXP(2)))", 2),
    ("=INDEX(Across,1,2)", 20),
    ("=IFERROR(INDEX(Across,1,3),0)", 0),
    ("=MAX(Mixed,2)+MIN(Mixed)+SUM(Mixed)+COUNT(Mixed)+ROWS(Mixed)", 13),
    ("=ISNUMBER(Mixed)*1", [[1], [0], [0]]),
    ("=ROUND(2.5,0)+ROUND(-0.125,2)", 2.87),  # halves go away from 0
    ("=INT(-0.5)+ABS(-LOG10(100))", 1),
    ('=LEFT("call",1)', "c"),
    ('=LEFT("a",2)&FIXED(1234.5,2)', "a1,234.50"),
    ('=COUNTA(Mixed)+10*MATCH("TEXT",Mixed,0)', 22),
    ('=FIND("ut","future")', 2),
    ('=MID("ok; a note",5,255)', "a note"),
    ('=TRIM("  BRK  B ")', "BRK B"),
    ("=SUM(1*(FREQUENCY({5;3;5},{5;3;5})>1))", 1),
    ("=ISERROR(IF(Down>1,NA(),1))*1", [[0], [1]]),
    ("=AMPUT_PRICE(Across,100,0.05,0.2,0,,)", [[90, 80]]),
]


def table(value):
    return np.array(value, object, ndmin=2)


@pytest.mark.parametrize(("formula", "expected"), CASES)
def test_value(formula, expected):
    value = table(evaluate(formula, NAMES.__getitem__))
    assert value.shape == table(expected).shape
    assert list(value.flat) == pytest.approx(list(table(expected).flat))


def test_calc_agrees(calc, tmp_path):
    book = Book()
    sheet = book.add_sheet("Cases", "Cases", "", ())
    sheet.column("E1", [1, 2], name="Down")
    sheet.row("F1", [10, 20], name="Across")
    sheet.column("H1", [3, "text", None], name="Mixed")
    sheet.put("I1", None, name="Blank")
    for place, (formula, expected) in enumerate(CASES, 1):
        sheet.formula(at(3 * place, 0, *table(expected).shape), formula)
    path = tmp_path / "cases.xlsx"
    path.write_bytes(book.finish())
    opened = calc.load(path)
    opened.recalculate()
    assert differences(stored_values(path), shown_values(opened), lambda cell: (1e-12, 0)) == {}


@pytest.mark.parametrize(
    ("formula", "complaint"),
    [
        ("=XLOOKUP(1,2,3)", "XLOOKUP is not in"),
        ("=(1+2", "expected '\\)'"),
        ("=1 2", "unexpected '2'"),
        ("=1+", "expected a value"),
        ("=Nowhere", "neither a name nor an address"),
        ("=1/0", "gives #DIV/0!"),
        ("=AMPUT_PRICE(-1,100,0.05,0.2,1)", "gives #NUM!"),
        ("=C1:C2", r"gives \(2, 1\) cells, not \(1, 1\)"),
    ],
)
def test_a_faulty_formula_stops_the_build(formula, complaint):
    book = Book()
    book.add_sheet("Faulty", "Faulty", "", ()).formula("A4", formula)
    with pytest.raises(ValueError, match=complaint):
        book.finish()


def test_a_cell_or_name_cannot_be_used_twice():
    sheet = Book().add_sheet("Twice", "Twice", "", ())
    sheet.put("A4", 1, name="One")
    with pytest.raises(ValueError, match="written twice"):
        sheet.formula("A3:A4", "=1")
    with pytest.raises(ValueError, match="is taken"):
        sheet.put("A5", 1, name="ONE")
