"""The workbooks in the repository: today's, and the frozen copies of each format's."""

import hashlib
import os
import re
import shutil
import subprocess
import sys

import pytest
from matplotlib.image import imread

from tests.hosts.excel import sheets
from tests.hosts.excel.simulator import InProcess
from tests.hosts.excel.test_real_workbook import click_the_button
from tests.support import DATA, ROOT, require
from tests.workbook.support import differences, parts, recalculated, shown_values, stored_values
from xlput.formulas import FORMULAS
from xlput.hosts.excel.modules import literal
from xlput.workbook.toolkit.area import area

FROZEN = DATA / "frozen" / "xlput-0.1.xlsx"
PICTURES = ("docs/pricer.png", "docs/strategy.png")
REMEDY = "is out of date: run workbook/rebuild"

# Absolute and relative tolerances, from the documented accuracy. This one allows 2e-4 in a price or
# Greek and 1e-3 in a boundary, on a strike of 100.
USUAL = (2e-4, 2e-5)
REGIONS = (
    ("Pricer", "B18", None),  # the method's name
    ("Workings", "B6", None),
    ("Pricer", "J8:K8", (0, 1e-3)),  # gamma
    ("Pricer", "J9:K9", (0, 1e-2)),  # speed
    ("What-if", "K8:S8", (0.2, 0)),  # amounts, for 1,000 units
    ("What-if", "C13:I25", (0.2, 0)),
    ("What-if", "M13:S25", (0.2, 0)),
    ("Portfolio", "O7:W15", (1, 1e-3)),  # amounts, for 3,500 units with cash dividends
    ("Portfolio", "N3:S3", (1, 1e-3)),
    ("Portfolio", "X19:AC26", (1, 1e-3)),
    ("Portfolio", "N19:W26", (5e-4, 1e-3)),
)
REGIONS_2 = (  # of format 2, with amounts for 100 units of each leg, and 3,500 with cash dividends
    ("Pricer", "B21", None),
    ("Pricer", "J8:K8", (0, 1e-3)),
    ("Pricer", "J9:K9", (0, 1e-2)),
    ("Strategy", "P16:Q23", (0.02, 0)),
    ("Strategy", "A25:Q42", (0.08, 0)),
    ("Portfolio", "O4:T4", (1, 1e-3)),
    ("Portfolio", "O8:S16", (5e-4, 1e-3)),
    ("Portfolio", "T8:Y16", (1, 1e-3)),
    ("Portfolio", "Z8:AF16", (5e-4, 1e-3)),
    ("Risk", "F6:N21", (1, 1e-3)),
)
REGIONS_3 = (  # of format 3, with amounts as in format 2
    ("Pricer", "B23", None),
    ("Pricer", "J8:K8", (0, 1e-3)),
    ("Pricer", "J9:K9", (0, 1e-2)),
    ("Pricer", "J24", (2e-3, 0)),  # chances of early exercise
    ("Strategy", "S18:S25", (2e-3, 0)),
    ("Chain", "V22:V40", (2e-3, 0)),
    ("Portfolio", "V8:V16", (2e-3, 0)),
    ("Strategy", "P18:R25", (0.02, 0)),
    ("Strategy", "C27:C28", (0.08, 0)),
    ("Strategy", "C29:G29", (1e-3, 0)),
    ("Strategy", "J28:S28", (0.08, 0)),
    ("Strategy", "K34:S44", (0.08, 0)),
    ("Portfolio", "Q4:W4", (1, 1e-3)),
    ("Portfolio", "Q8:R16", (5e-4, 1e-3)),
    ("Portfolio", "S8:T16", (1, 1e-3)),
    ("Portfolio", "Y8:AC16", (1, 1e-3)),
    ("Portfolio", "X8:X16", (5e-4, 1e-3)),
    ("Portfolio", "AD8:AJ16", (5e-4, 1e-3)),
    ("Risk", "F6:P21", (1, 1e-3)),
)
BLOCKS = ["PortfolioResults", "PortfolioRisk", "PortfolioMarket"]
FORMATS = [
    (FROZEN, REGIONS, BLOCKS[:1]),
    (FROZEN.with_name("xlput-format-2.xlsx"), REGIONS_2, BLOCKS[:2]),
    (FROZEN.with_name("xlput-format-3.xlsx"), REGIONS_3, BLOCKS),
]
each_format = pytest.mark.parametrize(("frozen", "regions", "blocks"), FORMATS, ids="123")
# Rows, by their label, whose figures are a solver's own choices. Rounding alone can change them.
INTERNAL = re.compile(r"AMPUT_(GRID|STEPS|INFO)|(Greatest|Least) step")


def accuracy(stored, regions=REGIONS):
    """The tolerance between versions of xlput, and between computers."""

    def label(sheet, row):
        """The nearest text in column A, at or above a row."""
        return next(str(stored[sheet, r, 0]) for r in range(row, -1, -1) if (sheet, r, 0) in stored)

    by_cell = {(s, *cell): allowed for s, where, allowed in regions for cell in area(where).cells}

    def tolerance(cell):
        sheet, row, _ = cell
        if sheet.endswith(" workings"):  # what counts of them shows on the other sheets
            return None
        if sheet == "Figure 2" or INTERNAL.fullmatch(label(sheet, row)):  # Figure 2 is of steps
            return None
        # The tables round their differences from the print, some to three decimals.
        return by_cell.get(cell, (1.5e-3, 0) if sheet.startswith("Table") else USUAL)

    return tolerance


def without_values(xml):
    return re.sub(r"<((?:c:)?v)>[^<]*</\1>", "", xml)


@pytest.mark.parametrize("fixture", ["built", "built_with_macros"])
def test_the_committed_workbook_is_up_to_date(fixture, request):
    """Its formulas, text, formats, charts and VBA are a fresh build's, and so are its numbers."""
    built = request.getfixturevalue(fixture)
    path = ROOT / "workbook" / built.name
    committed, fresh = parts(path), parts(built)
    assert list(committed) == list(fresh), f"the list of parts {REMEDY}"
    changed = [n for n in fresh if without_values(committed[n]) != without_values(fresh[n])]
    assert changed == [], REMEDY
    stored = stored_values(path)
    assert differences(stored, stored_values(built), accuracy(stored, REGIONS_3)) == {}, REMEDY


def test_the_readme_sends_each_hosts_users_to_their_file():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert re.search(r"Excel[^.]*\[xlput\.xlsm\]\(workbook/xlput\.xlsm\)", readme)
    assert re.search(r"Calc[^.]*\[xlput\.xlsx\]\(workbook/xlput\.xlsx\)", readme)


@each_format
def test_the_frozen_macro_workbook_works_with_its_own_vba(frozen, regions, blocks):
    """Its formulas and its Portfolio button. It must never be rebuilt."""
    path = frozen.with_suffix(".xlsm")
    with sheets.opened(path, InProcess()) as book:
        book.recalculate()
        for block in blocks:
            book.do(f'Range("{block}").Resize(50).ClearContents')
        click_the_button(book, path)
        book.recalculate("Portfolio", "Risk")
        stored = stored_values(path)
        assert differences(stored, sheets.shown_values(book), accuracy(stored, regions)) == {}
        assert (book.get("Self_check")[:9], book.dialogs) == ("Connected", [])


@pytest.mark.parametrize(("name", "height"), [("AMPUT_INFO", 11), ("AMOPT_INFO", 12)])
def test_an_info_table_grows_only_where_a_saved_sheet_has_room(built_with_macros, name, height):
    call = FORMULAS[name].example_text
    with sheets.opened(built_with_macros, InProcess()) as book:
        book.set("Start!K111", "my note")
        for cell in ("Start!J101", "Start!M101"):
            book.do(f"{book.range(cell)}.Formula2 = {literal(call)}")
        book.set("Start!P101", f"=ROWS({call[1:]})".replace('"', '""'))
        book.set("Start!P111", "my note")
        book.recalculate("Start")
        assert book.get("Start!J101:K101") == [["status", "ok"]]
        assert book.get(f"Start!M{100 + height}") == "doubts"
        assert book.get("Start!P101") == height


@each_format
def test_the_frozen_workbook_recalculates_to_its_values(calc, frozen, regions, blocks):
    """This file stands for those that people have saved. It must never be rebuilt."""
    book = recalculated(calc, frozen)
    for block in blocks:
        book.run(f"book.cells({block!r}).clearContents(7)")  # numbers, dates and text
    assert book.recalculate_portfolio().startswith("OK")
    stored = stored_values(frozen)
    assert differences(stored, shown_values(book), accuracy(stored, regions)) == {}


@pytest.mark.parametrize(
    ("sheet", "address", "change"),
    [
        ("Pricer", "J6", 3e-4),
        ("Pricer", "K8", 1e-4),
        ("Pricer", "J15", 3e-3),
        ("What-if", "C13", 0.3),
        ("Portfolio", "N23", 0.01),
    ],
)
def test_a_change_beyond_the_accuracy_is_noticed(sheet, address, change):
    stored, cell = stored_values(FROZEN), (sheet, *area(address)[:2])
    changed = stored | {cell: stored[cell] + change}
    assert list(differences(stored, changed, accuracy(stored))) == [cell]


def stale_pictures(root):
    """The files that have changed since workbook/rebuild drew the pictures from the workbook.

    Pixels cannot be compared with a new drawing, whose fonts are those of this computer.
    """
    lines = (root / "workbook" / "pictures.sha256").read_text().splitlines()
    recorded = {name: digest for digest, name in map(str.split, lines)}
    return [
        name
        for name in ("workbook/xlput.xlsx", *PICTURES)
        if hashlib.sha256((root / name).read_bytes()).hexdigest() != recorded[name]
    ]


def test_the_pictures_were_drawn_from_the_committed_workbook():
    assert stale_pictures(ROOT) == [], REMEDY


def test_the_script_rebuilds_the_workbooks_and_the_pictures(libreoffice, workbooks, tmp_path):
    require(shutil.which("pdftoppm"), "needs Poppler's pdftoppm")
    for folder in ("workbook", "docs"):
        (tmp_path / folder).mkdir()
    for script in ("rebuild", "build.py"):
        shutil.copy(ROOT / "workbook" / script, tmp_path / "workbook")
    environment = os.environ | {"PYTHON": sys.executable, "PYTHONPATH": str(ROOT)}
    subprocess.run([tmp_path / "workbook" / "rebuild"], env=environment, check=True)
    for name in ("xlput.xlsx", "xlput.xlsm", "xlput-lambda.xlsx"):
        assert parts(tmp_path / "workbook" / name) == parts(workbooks / name)
    assert stale_pictures(tmp_path) == []
    for picture in PICTURES:
        new, old = (imread(root / picture) for root in (tmp_path, ROOT))
        assert new.shape == old.shape
        assert new.std() > 0.1  # not a blank page
