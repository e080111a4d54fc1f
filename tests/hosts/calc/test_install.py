"""`xlput install`, `doctor` and `uninstall`, on a real LibreOffice with a private profile."""

import os
import site
import subprocess
import venv
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.calc_driver import install, private_profile, running
from tests.hosts.calc.support import PUT, put
from xlput.hosts import calc
from xlput.hosts.calc import extension
from xlput.hosts.check import HostError


@pytest.fixture
def folder(libreoffice, tmp_path):
    (tmp_path / "Zoë's desk").mkdir()
    return tmp_path / "Zoë's desk"


@pytest.fixture
def scripts(folder):
    """The `bin` of a new virtual environment that has this one's packages."""
    venv.create(folder / "vénv", symlinks=True)
    [packages] = (folder / "vénv").glob("lib/*/site-packages")
    lines = (f"import site; site.addsitedir({path!a})\n" for path in site.getsitepackages())
    (packages / "parent.pth").write_text("".join(lines))
    return folder / "vénv" / "bin"


def price_in_new_book(office):
    book = office.new()
    book.set("Sheet1!A1", PUT)
    return book.get("Sheet1!A1")


def test_install_doctor_and_uninstall_from_an_active_environment(folder, scripts):
    path = os.pathsep.join([str(scripts), os.environ["PATH"]])
    environment = {**os.environ, **private_profile(folder), "PATH": path}

    def xlput(command, status=0):
        done = subprocess.run(
            [scripts / "python", "-m", "xlput", command],
            env=environment,
            cwd=folder,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    install(folder)  # an earlier installation, from another Python
    assert "another Python" in xlput("doctor", status=1)
    assert "If LibreOffice is open, restart it" in xlput("install")
    assert "Known price in Calc: AMPUT_PRICE(100, 100, 0.05, 0.2, 0.5) = 4.6557" in xlput("doctor")

    assert "Calc: removed" in xlput("uninstall")
    assert not list(scripts.parent.rglob("xlput*"))
    with running(folder) as office:
        assert price_in_new_book(office) == "#NAME?"


def test_an_install_beside_an_open_calc_works_after_a_restart(folder):
    with running(folder) as office:
        book = office.new()
        book.set("Sheet1!A1", "=1+1")
        install(folder)
        assert book.get("Sheet1!A1") == 2
    with running(folder) as office:
        assert price_in_new_book(office) == put()


def test_other_spreadsheets_load_where_libreoffices_python_cannot_start(folder, scripts):
    install(folder)
    (folder / "plain.csv").write_text("1,2\n")
    with running(folder, python_folder=scripts) as office:
        assert office.load(folder / "plain.csv").get("plain!B1") == 2
    with running(folder) as office:
        assert price_in_new_book(office) == put()


def test_nothing_installed_is_a_finding_but_no_failure_to_uninstall(folder, monkeypatch):
    for name, value in private_profile(folder).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("sys.prefix", str(folder))  # uninstalling must leave this environment alone
    [failed] = [check for check in calc.checks(calc.find()) if not check.ok]
    assert (failed.name, failed.detail) == ("Calc extension", "not installed")
    assert "xlput install" in failed.mend
    assert "was not installed" in calc.uninstall(calc.find())


@pytest.fixture
def pretend(tmp_path, monkeypatch):
    """A LibreOffice whose unopkg finds it open."""
    for name in ("libsclo.so", "pythonloader.py"):
        (tmp_path / name).touch()
    for name in ("soffice", "unopkg"):
        (tmp_path / name).write_text("#!/bin/sh\necho 'ERROR: The lock file\n  exists'; exit 1\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("XLPUT_SOFFICE", str(tmp_path / "soffice"))
    return calc.find()


def test_missing_parts_are_named_with_their_packages(pretend):
    for name in ("libsclo.so", "pythonloader.py"):
        (pretend.program / name).unlink()
    with pytest.raises(HostError, match=r"lacks Calc and Python.*libreoffice-calc python3-uno"):
        calc.install(pretend)


@pytest.mark.parametrize("step", [calc.install, calc.uninstall])
def test_a_refusal_says_what_to_do(pretend, step):
    with pytest.raises(HostError, match=r"Close all its windows.*The lock file exists"):
        step(pretend)


def test_the_doctor_does_not_take_a_refusal_for_a_missing_extension(pretend):
    [failed] = [check for check in calc.checks(pretend) if not check.ok]
    assert "The lock file exists" in failed.detail


def test_a_worker_that_cannot_start_stops_the_install(pretend, monkeypatch):
    command = [*extension.worker_command()[:-1], "lost_package"]
    monkeypatch.setattr(extension, "worker_command", lambda: command)
    with pytest.raises(HostError, match=r"did not start: .*No module named lost_package"):
        calc.install(pretend)


def test_libreoffice_is_found_through_a_link_on_the_path(pretend, tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "libreoffice").symlink_to(tmp_path / "soffice")
    monkeypatch.delenv("XLPUT_SOFFICE")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert calc.find() == pretend


def test_a_wrong_choice_of_libreoffice_is_an_error(monkeypatch):
    monkeypatch.setenv("XLPUT_SOFFICE", str(Path(__file__)))
    with pytest.raises(HostError, match=r"XLPUT_SOFFICE is .* not a soffice"):
        calc.find()


def test_the_basic_library_has_both_lists_that_a_libreoffice_with_windows_demands():
    files = extension.files()
    for path in ("xlput/script.xlb", "xlput/dialog.xlb"):
        assert ElementTree.fromstring(files[path]).tag.endswith("}library")
