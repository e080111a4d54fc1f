"""Workbooks with Excel's names for the formulas: loading, saving and loading again."""

import os

import openpyxl
import pytest
import xlsxwriter

from tests.calc_driver import install, private_profile
from tests.hosts.calc.support import PUT, put
from xlput.hosts.calc import find

STORED = 7  # a value that no formula here gives
FORMULAS = {
    "B1": "=AMPUT_PRICE(A1,100,0,0.2,1)",
    "B2": "=B1+0",
    "B3": "=price",
    "B4": '=IF(A1>0,AMOPT_PRICE("put",A1,100,0,0.2,1),"amput_price(1)")',
}
ARRAYS = {
    "B5:B5": "=AMPUT_PRICE(A1,100,0,0.2,1)",
    "B6:C6": '=IFERROR(AMPUT_GREEKS(A1,100,0,0.2,1,,,{"price","european"}),"none")',
}


def written(folder, adjust=lambda workbook, sheet: None):
    path = folder / "from Excel é.xlsx"
    with xlsxwriter.Workbook(path) as workbook:
        workbook.add_worksheet("Front")
        sheet = workbook.add_worksheet("Puts")
        sheet.write("A1", 110, workbook.add_format({"locked": False}))
        workbook.define_name("price", "=AMPUT_PRICE(Puts!$A$1,100,0,0.2,1)")
        for cell, formula in FORMULAS.items():
            sheet.write_formula(cell, formula, None, STORED)
        for cells, formula in ARRAYS.items():
            sheet.write_dynamic_array_formula(cells, formula, None, STORED)
        adjust(workbook, sheet)
    return path


def assert_priced(book, S):
    assert book.get("Puts!B1:B6") == [[put(S)]] * 6
    assert book.get("Puts!C6") == put(S)


def test_it_calculates_on_load_and_follows_its_inputs(calc, tmp_path):
    book = calc.load(written(tmp_path))
    assert_priced(book, 110)
    assert not book.run("result = document.isModified() or document.UndoManager.isUndoPossible()")
    book.set("Puts!A1", 95)
    assert_priced(book, 95)


@pytest.mark.parametrize(
    ("adjust", "still"),
    [
        (lambda workbook, sheet: sheet.hide(), "not sheet.IsVisible"),
        (lambda workbook, sheet: sheet.protect(), "sheet.isProtected()"),
        (lambda workbook, sheet: sheet.protect("secret"), "sheet.isProtected()"),
        (
            lambda workbook, sheet: workbook.set_calc_mode("manual"),
            "not document.isAutomaticCalculationEnabled()",
        ),
    ],
    ids=["hidden", "protected", "password", "manual"],
)
def test_it_calculates_and_keeps_its_settings(calc, tmp_path, adjust, still):
    book = calc.load(written(tmp_path, adjust))
    assert_priced(book, 110)
    assert book.run(f"sheet = document.Sheets.getByName('Puts'); result = {still}")


def test_it_calculates_when_converted_on_the_command_line(libreoffice, tmp_path, monkeypatch):
    install(tmp_path)
    for name, value in private_profile(tmp_path).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("PATH", os.defpath)
    source = written(tmp_path)
    command = ("--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", source)
    find().run("soffice", *command)
    assert (
        openpyxl.load_workbook(tmp_path / "out" / source.name)["Puts"]["B1"].value == FORMULAS["B1"]
    )
    values = openpyxl.load_workbook(tmp_path / "out" / source.name, data_only=True)["Puts"]
    assert [values[f"B{row}"].value for row in range(1, 7)] == [put(110)] * 6


def test_it_calculates_when_opened_read_only(calc, tmp_path):
    book = calc.load(written(tmp_path), ReadOnly=True)
    assert_priced(book, 110)
    assert book.run("result = document.isReadonly()")


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_it_still_calculates_after_saving_and_reopening(calc, tmp_path, suffix):
    book = calc.load(written(tmp_path))
    book.set("Puts!B7", "=AMPUT_PRICE(A1;100;0;0.2;1)")
    book.save(tmp_path / f"saved{suffix}")
    assert not book.run("result = document.isModified()")
    book.close()
    book = calc.load(tmp_path / f"saved{suffix}")
    book.set("Puts!A1", 95)
    assert_priced(book, 95)
    assert book.get("Puts!B7") == put(95)


@pytest.mark.parametrize("copy", [False, True], ids=["save as", "save a copy"])
@pytest.mark.parametrize("automatic", [True, False], ids=["automatic", "manual"])
def test_a_saved_xlsx_has_the_excel_names_and_the_values(calc, tmp_path, copy, automatic):
    book = calc.load(written(tmp_path))
    book.set("Puts!B7", PUT)
    book.set_array("Puts!B8:C8", PUT)
    assert book.get("Puts!B7") == put()
    book.run(f"document.enableAutomaticCalculation({automatic})")
    book.save(tmp_path / "saved.xlsx", copy)

    saved = openpyxl.load_workbook(tmp_path / "saved.xlsx")
    sheet = saved["Puts"]
    assert {cell: sheet[cell].value for cell in FORMULAS} == FORMULAS
    assert sheet["B6"].value.text == ARRAYS["B6:C6"]
    assert sheet["B7"].value == sheet["B8"].value.text == PUT.replace(";", ",")
    assert saved.defined_names["price"].value == "AMPUT_PRICE(Puts!$A$1,100,0,0.2,1)"
    values = openpyxl.load_workbook(tmp_path / "saved.xlsx", data_only=True)["Puts"]
    assert [values[cell].value for cell in ("B1", "B7", "C8")] == [put(110), put(), put()]


def test_columns_of_an_excel_table_are_arguments_like_any_other(calc, tmp_path):
    def add_table(workbook, sheet):
        formula = "=AMPUT_PRICE(Book[[#This Row],[S]],100,Book[[#This Row],[rate]],0.2,1)"
        columns = [{"header": "S"}, {"header": "rate"}, {"header": "put", "formula": formula}]
        sheet.add_table(
            "E1:G3", {"name": "Book", "data": [[95, 0], [90, None]], "columns": columns}
        )

    book = calc.load(written(tmp_path, add_table))
    assert book.get("Puts!G2:G3") == [[put(95)], ["#N/A"]]
    book.save(tmp_path / "saved.xlsx")
    book.close()
    book = calc.load(tmp_path / "saved.xlsx")
    book.set("Puts!F3", 0)
    assert book.get("Puts!G2:G3") == [[put(95)], [put(90)]]


def test_a_workbook_without_the_formulas_is_not_recalculated(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "other.xlsx") as workbook:
        workbook.add_worksheet().write_formula("A1", "=1+1", None, STORED)
    book = calc.load(tmp_path / "other.xlsx")
    assert book.get("Sheet1!A1") == STORED
    book.recalculate()
    assert book.get("Sheet1!A1") == 2
