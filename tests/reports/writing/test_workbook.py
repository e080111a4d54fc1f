"""The rows that xlput itself spells in a workbook's XML, as other programs read them."""

import csv
import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from tests.runs import HEADER, ROW, workbook
from xlput.reports.writing import packing, sheet_rows
from xlput.reports.writing.sheet_rows import Band, Column
from xlput.reports.writing.xlsx import new_workbook

NAMES = HEADER.split(",")
CELLS = ["call", 100, 100, 0.05, 0.2, 0.5]


def with_ids(ids, separator=","):
    book = io.StringIO()
    cells = [str(cell).replace(".", "," if separator == ";" else ".") for cell in CELLS]
    rows = [["id", *NAMES], *([each, *cells] for each in ids)]
    csv.writer(book, delimiter=separator).writerows(rows)
    return book.getvalue()


def first_column(run):
    return openpyxl.load_workbook(run.output).worksheets[0]["A"][1:]


def saved(path, cells):
    with new_workbook(path) as (book, writer):
        rows = [[cell] for cell in cells]
        writer.add_table(book.add_worksheet(), rows, [Band(len(rows), [Column()])])
    return path


def texts_in(path):
    """As ECMA-376 reads an ST_Xstring; openpyxl leaves _x000D_ as it is."""
    with zipfile.ZipFile(path) as archive:
        sheet = ElementTree.fromstring(archive.read("xl/worksheets/sheet1.xml"))
    for element in sheet.iterfind(".//{*}t"):
        is_kept = element.get("{http://www.w3.org/XML/1998/namespace}space") == "preserve"
        text = element.text if is_kept else element.text.strip()
        yield re.sub("_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)


def test_any_text_comes_back(tmp_path):
    texts = [
        "=1+1",
        " a",
        "a\t",
        "  ",
        "a\r\nb",
        "\0\x01",
        "<r>&amp;]]></r>",
        "é😀\ufffe",
        "\ud83d",
    ]
    texts += ["_x000D_", "_x0041_x0042_", "_x0041\x01", "#N/A", "x" * 32_767]
    assert list(texts_in(saved(tmp_path / "out.xlsx", texts))) == texts


def test_a_number_that_is_not_finite_is_an_error(tmp_path):
    path = saved(tmp_path / "out.xlsx", [float("nan"), float("inf"), -float("inf"), 1e-300])
    cells = openpyxl.load_workbook(path, data_only=True).active["A"]
    assert [cell.value for cell in cells] == ["#NUM!", "#DIV/0!", "#DIV/0!", 1e-300]


@pytest.mark.parametrize("text", ["x" * 32_768, "😀" * 16_384], ids=["letters", "pairs"])
def test_text_that_a_cell_cannot_hold_is_refused(batch, text):
    run = batch(with_ids(["a", text]), to="out.xlsx")
    assert run.status == 2 and "A3 is too long" in run.error and not run.output.exists()


@pytest.mark.parametrize(("separator", "mark", "other"), [(",", ".", ","), (";", ",", ".")])
def test_a_text_files_numbers_look_as_they_did(batch, separator, mark, other):
    huge = "9" * 400 + f"{mark}0"
    expected = {
        f"1{mark}50": (1.5, "0.00"),
        f"-0{mark}25": (-0.25, "General"),
        f"1{mark}5e-07": (1.5e-7, "General"),
        f"0{mark}1234567890123456": (0.1234567890123456, "General"),
        "123456789012345": (123456789012345, "General"),
        "1234567890123456": ("1234567890123456", "General"),
        f"1{other}5": (f"1{other}5", "General"),
        huge: (huge, "General"),
    }
    cells = first_column(batch(with_ids(expected, separator), to="out.xlsx"))
    assert [(cell.value, cell.number_format) for cell in cells] == list(expected.values())


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH], ids=["1900", "1904"])
def test_a_workbooks_cells_keep_their_types_and_formats(batch, tmp_path, epoch):
    ids = [True, "#N/A", 17, date(2026, 3, 20), datetime(2026, 3, 20, 15, 59, 1), None]
    ids += [time(9, 30), timedelta(days=2, hours=3), "17"]
    rows = [["id", *NAMES], *([each, *CELLS] for each in ids)]
    path = workbook(tmp_path / "in.xlsx", {"A4": "0000"}, Book=rows)
    book = openpyxl.load_workbook(path)
    book.epoch = epoch
    book.save(path)
    output = openpyxl.load_workbook(batch(path, to="out.xlsx").output, data_only=True)
    for ours, theirs in zip(output["Book"]["A"], book["Book"]["A"], strict=True):
        assert (ours.value, ours.data_type) == (theirs.value, theirs.data_type)
        assert ours.number_format == theirs.number_format


def test_rows_keep_their_places_across_blocks(batch, monkeypatch):
    monkeypatch.setattr(sheet_rows, "_CELLS_A_BLOCK", 100)
    lines = [f"{row},{ROW}" if row % 7 else "" for row in range(4, 31)]
    run = batch("\n".join(["A title", "", f"row,{HEADER}", *lines]), to="out.xlsx")
    book = openpyxl.load_workbook(run.output, read_only=True)  # which trusts the stated extent
    rows = list(book.worksheets[0].values)
    book.close()
    numbers = [row if row % 7 else None for row in range(4, 31)]
    assert [row[0] for row in rows] == ["A title", None, "row", *numbers]
    assert [row[-1] for row in rows[3:]] == [number and "ok" for number in numbers]


def test_a_vast_sheet_is_zip64_or_refused(batch, monkeypatch):
    monkeypatch.setattr(packing, "_MOST_PLAIN_BYTES", 1000)
    assert "write a CSV" in batch(with_ids("ab"), to="out.xlsx").error
    monkeypatch.setattr(packing, "_ZIP64_CELLS", 10)
    assert batch(with_ids("ab"), to="out.xlsx").column("id") == ["a", "b"]


def test_a_full_disk_is_not_lost_on_the_other_thread():
    class Full(io.BytesIO):
        def write(self, block):
            if block == b"last":
                raise OSError("No space left on device")

    with pytest.raises(OSError, match="No space"):
        packing._write_blocks([b"first", b"last"], Full(), is_zip64=False)
