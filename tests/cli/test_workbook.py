"""`xlput workbook`."""

import filecmp
import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from tests.support import ROOT
from xlput.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["xlput", "workbook", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, "".join(capsys.readouterr())

    return run


def test_it_can_be_run_again(run, tmp_path):
    for _ in range(2):
        assert run("-o", "xlput.xlsx") == (0, "Wrote xlput.xlsx\n")
    assert [path.name for path in tmp_path.iterdir()] == ["xlput.xlsx"]
    same = (tmp_path / "xlput.xlsx").read_bytes() == (ROOT / "workbook" / "xlput.xlsx").read_bytes()
    assert same


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (["-o", "xlput.xlsx"], "xlput.xlsx"),
        (["-o", "xlput.xlsm"], "xlput.xlsm"),
        (["--lambda"], "xlput-lambda.xlsx"),
    ],
)
def test_it_hands_out_the_committed_file_and_compiles_nothing(tmp_path, arguments, name):
    """test_committed.py holds those files to today's code."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-m", "xlput", "workbook", *arguments]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert filecmp.cmp(tmp_path / name, ROOT / "workbook" / name, shallow=False)
    assert [path for path in (tmp_path / "cache").rglob("*") if path.is_file()] == []


def test_the_default_name_suits_the_system(run, tmp_path):
    name = "xlput.xlsm" if sys.platform == "win32" else "xlput.xlsx"
    assert run() == (0, f"Wrote {tmp_path / name}\n")


def test_an_xlsm_has_the_macros_a_button_and_bare_formulas(run, tmp_path):
    for _ in range(2):
        assert run("-o", "Desk.XLSM")[0] == 0
    with zipfile.ZipFile(tmp_path / "Desk.XLSM") as archive:
        assert "xl/vbaProject.bin" in archive.namelist()
        assert b"!RecalculatePortfolio<" in archive.read("xl/drawings/vmlDrawing1.vml")
        assert b"Offline" not in archive.read("xl/workbook.xml")


def test_saved_work_is_replaced_only_by_force(run, tmp_path, built):
    path = tmp_path / "mine.xlsx"
    edited = openpyxl.load_workbook(built)
    edited["Pricer"]["B7"] = 123
    edited.save(path)
    work = path.read_bytes()
    status, message = run("-o", "mine.xlsx")
    assert status == 2
    assert "--force" in message
    assert path.read_bytes() == work
    assert run("-o", "mine.xlsx", "--force")[0] == 0
    assert openpyxl.load_workbook(path)["Pricer"]["B7"].value == 100


def test_work_saved_by_calc_is_kept(run, calc, tmp_path, built):
    calc.load(built).save(tmp_path / "mine.xlsx")
    assert run("-o", "mine.xlsx")[0] == 2


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("book.ods", "must end in .xlsm"),
        ("missing/book.xlsx", "no folder missing"),
        ("notes.xlsx", "may hold your work"),
        ("folder.xlsx", "folder.xlsx: Is a directory"),
    ],
)
def test_a_mistake_gets_one_line(run, tmp_path, name, cause):
    (tmp_path / "notes.xlsx").write_text("not a workbook")
    (tmp_path / "folder.xlsx").mkdir()
    status, message = run("-o", name)
    assert (status, message.count("\n")) == (2, 1)
    assert cause in message
    assert (tmp_path / "notes.xlsx").read_text() == "not a workbook"
