"""The saved file: that it is current, keeps to Excel's rules, and that its sheet works."""

import re
from xml.etree import ElementTree

import openpyxl
import pytest
from pyopenvba.formula._prefixes import in_file
from xlsxwriter.worksheet import Worksheet

from tests import quantlib
from tests.support import ROOT, run_xlput
from tests.workbook.lambdas.engines import SAVED, IronCalc, PyOpenVBA, calculate
from tests.workbook.support import parts
from xlput.workbook.lambdas.sheet import CHECKS

SHEET = "xl/worksheets/sheet1.xml"
STATUS, VERDICT = (18, 2), (45, 2)
STYLE, PRICE, IMPLIED, MIDDLE_OF_WHAT_IF = (12, 3), (16, 3), (20, 5), (26, 6)
# What users' formulas rely on. Add to this record; never edit an entry.
RELEASED = [
    "AMERICAN_PRICE(kind, S, K, rate, sigma, T, [q])",
    "AMERICAN_GREEKS(kind, S, K, rate, sigma, T, [q])",
    "AMERICAN_IV(kind, price, S, K, rate, T, [q])",
    "AMERICAN_PRICE(kind, S, K, rate, sigma, T, [q], [style])",
    "AMERICAN_GREEKS(kind, S, K, rate, sigma, T, [q], [style])",
    "AMERICAN_IV(kind, price, S, K, rate, T, [q], [style])",
]


def elements(part, tag):
    return ElementTree.fromstring(parts(SAVED)[part]).findall(f".//{{*}}{tag}")


def stored(path):
    rows = openpyxl.load_workbook(path, data_only=True).active.iter_rows()
    return {(c.row, c.column): c.value for row in rows for c in row if c.value not in (None, "")}


def calls(formula):
    """Each bracket of a formula: its function, its arguments' text and how deep it is."""
    formula, opened = re.sub(r'"[^"]*"|{[^}]*}', "0", formula), []
    for token in re.finditer(r"[\w.]*\(|[,)]", formula):
        if token[0].endswith("("):
            opened.append((token[0][:-1], [], token.end()))
            continue
        function, arguments, start = opened.pop()
        arguments.append(formula[start : token.start()])
        if token[0] == ",":
            opened.append((function, arguments, token.end()))
        else:
            yield function, arguments, len(opened) + 1
    assert not opened


NAMES = {each.get("name"): each for each in elements("xl/workbook.xml", "definedName")}


def test_the_command_writes_the_saved_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        assert run_xlput(capsys, "workbook", "--lambda")[:2] == (
            0,
            f"Wrote {tmp_path / SAVED.name}\n",
        )
    assert parts(SAVED.name) == parts(SAVED)


def test_the_saved_file_is_up_to_date(workbooks):
    fresh, saved = parts(workbooks / SAVED.name), parts(SAVED)
    for each in (fresh, saved):
        each[SHEET] = re.sub(r"<v>[^<]*</v>", "", each[SHEET])
    assert [name for name in fresh | saved if fresh.get(name) != saved.get(name)] == [], "rebuild"
    assert stored(workbooks / SAVED.name) == pytest.approx(stored(SAVED), abs=1e-6)


@pytest.mark.parametrize(("name", "cause"), [("a.xlsm", "end in .xlsx"), ("b.xlsx", "your work")])
def test_the_command_refuses_macros_and_saved_work(tmp_path, capsys, name, cause):
    openpyxl.load_workbook(SAVED).save(tmp_path / "b.xlsx")
    status, _, message = run_xlput(capsys, "workbook", "--lambda", "-o", tmp_path / name)
    assert (status, cause in message) == (2, True)


def test_it_stands_alone():
    assert not [name for name in parts(SAVED) if re.search("vba|external|webext", name, re.I)]
    public = {name for name in NAMES if not name.startswith("xlput_")}
    assert public == {"AMERICAN_PRICE", "AMERICAN_GREEKS", "AMERICAN_IV"}
    # A name that is local to the sheet, or refers to it, would not outlive a copy of it.
    assert all(set(each.attrib) == {"name", "comment"} for each in NAMES.values())
    assert not any("!" in re.sub(r"#\w+!", "", each.text) for each in NAMES.values())


@pytest.mark.parametrize("signature", RELEASED)
def test_released_arguments_keep_their_places_and_new_ones_are_optional(signature):
    name, listed = signature.removesuffix(")").split("(")
    released = listed.split(", ")
    *_, (_, arguments, _) = calls(NAMES[name].text)  # the outermost bracket closes last
    today = [
        re.sub(r"_xlop\.(\w+)", r"[\1]", each).removeprefix("_xlpm.") for each in arguments[:-1]
    ]
    assert today[: len(released)] == released
    assert all(each.startswith("[") for each in today[len(released) :])


@pytest.mark.parametrize("name", NAMES)
def test_a_name_keeps_to_excel_s_limits(name):
    formula = NAMES[name].text
    assert 20 < len(NAMES[name].get("comment")) <= 255
    assert len(formula) <= 8192
    assert len(re.sub(r"_xl\w\w\.", "", formula)) < 2084  # which the Name Manager can edit
    spellings = set()
    for function, arguments, depth in calls(formula):
        assert depth <= 64
        assert len(arguments) <= 253  # 126 pairs of LET
        if function in ("_xlfn.LET", "_xlfn.LAMBDA"):
            bound = [each[6:] for each in arguments[: -1 : 2 if function.endswith("LET") else 1]]
            assert len({each.lower() for each in bound}) == len(bound)
            spellings |= set(bound)
    assert len({each.lower() for each in spellings}) == len(spellings)
    assert spellings == set(re.findall(r"_xl(?:pm|op)\.(\w+)", formula))  # none is unbound
    reference = re.compile(r"[a-z]{1,3}\d+|r\d*(c\d*)?|c\d*", re.I)
    assert [each for each in (name, *spellings) if reference.fullmatch(each)] == []


@pytest.mark.parametrize("name", NAMES)
def test_the_prefixes_are_xlsxwriter_s_and_pyopenvba_s(name):
    formula = NAMES[name].text
    bare = formula.replace("_xlfn.", "")
    assert Worksheet()._prepare_formula(bare, expand_future_functions=True) == formula
    typed = re.sub(r"_xlop\.(\w+)", r"[\1]", bare).replace("_xlpm.", "")
    assert in_file(typed) == formula


def test_every_formula_is_a_dynamic_array():
    cells = [cell for cell in elements(SHEET, "c") if cell.find("{*}f") is not None]
    assert {(cell.get("cm"), cell.find("{*}f").get("t")) for cell in cells} == {("1", "array")}
    assert 'fDynamic="1"' in parts(SAVED)["xl/metadata.xml"]


def test_the_sheet_recalculates_to_its_stored_values():
    """But for the self-check, which must not pass on another computer's word."""
    found, saved = IronCalc(SAVED).values(), stored(SAVED)
    assert (found.pop(VERDICT)[:6], saved.pop(VERDICT)[:7]) == ("Passed", "Not run")
    assert found == pytest.approx(saved, abs=1e-5)


def test_the_sheet_works_in_pyopenvba():
    """As a call without a yield, which spares the engine the what-if table's 35 boundaries."""
    books = PyOpenVBA(SAVED), IronCalc(SAVED)
    for book in books:
        book.set(5, 3, "call")
        book.set(11, 3, None)
        for row, check in enumerate(CHECKS, 38):  # or pyOpenVBA would keep the stored results
            book.set(row, 2, check[0][0])
        book.set(33, 2, "p")  # and those of the SPX example
    first, second = (book.values() for book in books)
    assert first == pytest.approx(second, abs=1e-6)
    assert first[PRICE] == pytest.approx(6.888729, abs=1e-6)  # by Black and Scholes
    assert first[VERDICT].startswith("Passed")


@pytest.mark.parametrize(
    ("changed", "value", "place", "words"),
    [
        ((9, 3), 20.0, STATUS, "outside the range"),
        ((6, 3), None, STATUS, "blank"),
        ((5, 3), "putt", STATUS, "text"),
        (STYLE, "bermudan", STATUS, "text"),
        (STYLE, "future", STATUS, "clear q"),
        ((41, 9), "american", VERDICT, "FAILED"),
        ((42, 9), "american", VERDICT, "FAILED"),
        ((39, 10), 50.1355, VERDICT, "FAILED"),
        ((40, 2), "=NA()", VERDICT, "FAILED"),
    ],
)
def test_the_sheet_says_what_is_wrong(changed, value, place, words):
    book = IronCalc(SAVED)
    book.set(*changed, value)
    assert words in book.values()[place]


@pytest.mark.parametrize("engine", [IronCalc, PyOpenVBA])
def test_the_sheet_follows_its_style(engine):
    book = engine(SAVED)
    book.set(*STYLE, "european")
    book.set(32, 2, "p")  # or pyOpenVBA would keep the SPX example's stored result
    found = book.values()
    price = quantlib.european("put", 100, 100, 0.05, 0.2, 0.5, 0.02).value()
    assert [found[PRICE], found[MIDDLE_OF_WHAT_IF]] == pytest.approx([price, price], abs=1e-9)
    quote = quantlib.european("put", 100, 100, 0.05, found[IMPLIED], 0.5, 0.02).value()
    assert quote == pytest.approx(found[20, 3], abs=1e-6)
    spx = quantlib.european("put", 6000, 6600, 0.05, 0.16, 361 / 365, 0.013).value()
    assert found[32, 10] == pytest.approx(spx, abs=1e-9)


def test_the_self_check_s_prices_are_quantlib_s():
    engine = quantlib.qd_fp("highPrecision")
    for kind, S, K, r, sigma, T, q, style, price in CHECKS:
        option = kind, S, K, r, sigma, T, r if style == "future" else q
        if style == "european":
            found = quantlib.european(*option).value()
        else:
            found = quantlib.american(*option, engine=engine).NPV()
        assert found == pytest.approx(price, abs=1e-6)


def test_the_manual_s_examples():
    examples = re.findall(
        r"`(=AMERICAN.*)` gives ([\d.]+\d)", (ROOT / "docs/lambda.md").read_text("utf-8")
    )
    assert len(examples) == 5
    for formula, figure in examples:
        assert f"{calculate(IronCalc, formula)[0][0]:.4f}" == figure
