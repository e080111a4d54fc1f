"""The files that xlput writes, against the schema of Office Open XML."""

import zipfile

import pytest
from openxml_audit import OpenXmlValidator, ValidationSeverity

from tests.mutations import EXPORTS
from tests.support import run_xlput


def faults(path):
    """It also warns of inline strings, which are valid, and in which the reports are streamed."""
    found = OpenXmlValidator().validate(path).errors
    return [str(each) for each in found if each.severity is ValidationSeverity.ERROR]


@pytest.mark.parametrize("name", ["xlput.xlsx", "xlput.xlsm", "xlput-lambda.xlsx"])
def test_each_workbook_is_valid(workbooks, name):
    assert faults(workbooks / name) == []


@pytest.mark.parametrize(
    ("command", "export"), [("batch", "schwab_positions.csv"), ("chain", "cboe_old_title.csv")]
)
def test_each_report_is_valid(command, export, tmp_path, capsys):
    run_xlput(capsys, command, EXPORTS / export, "-o", tmp_path / "out.xlsx", "--rate", "4%")
    assert faults(tmp_path / "out.xlsx") == []


def test_a_planted_fault_is_found(workbooks, tmp_path):
    path = tmp_path / "spoilt.xlsx"
    with zipfile.ZipFile(workbooks / "xlput-lambda.xlsx") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<sheetData>", b"<sheetData><stray/>"))
    assert faults(path)
