"""What is written, and that a run which fails or is stopped loses nothing."""

import csv
import io
import os
import re
import signal
import sys

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.runs import HEADER, ROW
from xlput.reports.batch import job

TEXT = f"id,{HEADER}\nZürich,{ROW}\n"
NAMES, CELLS = HEADER.split(","), ["call", 100, 100, 0.05, 0.2, 0.5]


def test_utf8_is_marked_for_excel_only_where_it_matters(batch):
    assert batch(TEXT).output.read_bytes().startswith(b"\xef\xbb\xbfid,")
    assert batch(TEXT.replace("ü", "u")).output.read_bytes().startswith(b"id,")


FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "-cmd"]
OTHERS = ["0017", "-40", "-1.5", "-", "1E3", "12345678901234567", "<r>x</r>", "http://a.b", "{=1}"]


def test_text_stays_text_and_numbers_numbers(batch):
    book = f"=id,{HEADER}\n" + "".join(f"{text},{ROW}\n" for text in FORMULAS + OTHERS)
    assert batch(book).column("'=id") == [f"'{text}" for text in FORMULAS] + OTHERS
    sheet = openpyxl.load_workbook(batch(book, to="out.xlsx").output).worksheets[0]
    expected = ["=id", *FORMULAS, "0017", -40, -1.5, *OTHERS[3:]]
    assert [cell.value for cell in sheet["A"]] == expected
    assert {cell.data_type for cell in sheet["A"]} == {"s", "n"}


def test_the_input_is_never_overwritten(batch, tmp_path):
    assert "never overwritten" in batch(TEXT, to="in.csv").error
    os.link(tmp_path / "in.csv", tmp_path / "link.csv")
    assert "never overwritten" in batch(TEXT, to="link.csv").error
    (tmp_path / "here").symlink_to(tmp_path)
    (tmp_path / "soft.csv").symlink_to("in.csv")
    for spelling in ("soft.csv", "here/in.csv", f"../{tmp_path.name}/./in.csv"):
        assert "never overwritten" in batch(TEXT, to=spelling).error
    (tmp_path / "cash.csv").write_text("years,amount\n0.1,1")
    run = batch(TEXT, "--dividends", tmp_path / "cash.csv", to="cash.csv")
    assert "never overwritten" in run.error
    assert (tmp_path / "in.csv").read_bytes() == TEXT.encode()
    assert "no folder" in batch(TEXT, to="nowhere/out.csv").error
    assert ".xlsx" in batch(TEXT, to="out.xls").error


@pytest.fixture
def ctrl_c_works():
    """As in a terminal. A process started in the background ignores the signal."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c_works")
@pytest.mark.parametrize("to", ["out.csv", "out.xlsx"])
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_the_old_output(batch, tmp_path, monkeypatch, stop, to):
    def rows(*arguments, rows=job._rows):
        yield next(rows(*arguments))
        signal.raise_signal(stop)

    monkeypatch.setattr(job, "_rows", rows)
    (tmp_path / to).write_text("yesterday")
    assert batch(TEXT, to=to).status == 128 + stop
    assert {path.name for path in tmp_path.iterdir()} == {"in.csv", to}
    assert (tmp_path / to).read_text() == "yesterday"


def test_a_crash_does_not_pass_for_some_rows_failed(batch, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr(job, "write_beside", exhausted)
    run = batch(TEXT)
    assert run.status == 2 and "MemoryError" in run.error and not run.output.exists()


def test_a_tsv_becomes_a_csv_with_commas(batch, tmp_path):
    (tmp_path / "in.tsv").write_text(f"{HEADER}\n{ROW}".replace(",", "\t"))
    assert batch(tmp_path / "in.tsv").output.read_text().startswith(f"{HEADER},price,")


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.text('a1,;"\r\n\t -=é', max_size=4).map("x{}".format), min_size=1, max_size=3))
def test_any_text_comes_back(batch, texts):
    book = io.StringIO()
    csv.writer(book).writerows([[*NAMES, "id"], *([*CELLS, text] for text in texts)])
    assert batch(book.getvalue()).column("id") == texts


def test_a_terminal_shows_progress(batch, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    stages = re.findall("Reading|Pricing|Writing", batch(TEXT).error)
    assert list(dict.fromkeys(stages)) == ["Reading", "Pricing", "Writing"]


def test_a_position_in_words_is_no_formula(batch):
    held = f"underlying,{HEADER},quantity\nXYZ,{ROW},-3\nXYZ,{ROW},2\n"
    run = batch(held, "--fields", "position,position_delta")
    assert run.column("position") == ["'-3 XYZ 100 call", "'+2 XYZ 100 call"]
    assert run.numbers("position_delta")[0] < 0.0
    run = batch(f"underlying,{HEADER}\n=1+1,{ROW}\n", "--fields", "position")
    assert run.column("position") == ["'=1+1 100 call"]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a file's name is always Unicode")
def test_a_files_name_in_another_code_page_does_not_stop_the_report(batch, tmp_path):
    path = tmp_path / os.fsdecode(b"z\xfcrich.csv")
    path.write_text(f"{HEADER},quantity\n{ROW},1\n")
    report = openpyxl.load_workbook(batch(path, to="out.xlsx").output)["Report"]
    assert report["A2"].value.startswith("z?rich.csv")
