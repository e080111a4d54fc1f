"""The shape of the source, beyond what the import rules check."""

from tests.support import ROOT

PACKAGES = [path.parent for path in (ROOT / "xlput").glob("*/__init__.py")]


def lines(folder):
    return sum(len(path.read_bytes().splitlines()) for path in folder.rglob("*.py"))


def test_no_package_holds_over_a_fifth_of_the_source():
    fifth = lines(ROOT / "xlput") / 5
    assert [package.name for package in PACKAGES if lines(package) > fifth] == []


def test_the_tests_and_the_manual_have_every_package():
    tested = {path.name for path in (ROOT / "tests").iterdir() if any(path.rglob("test_*.py"))}
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert [package.name for package in PACKAGES if package.name not in tested] == []
    assert [package.name for package in PACKAGES if f"`{package.name}/`" not in manual] == []
