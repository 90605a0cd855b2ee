from dataclasses import replace
from importlib.metadata import version

import pytest

from engine.errors import InputError
from tests.commands import unitlink_command
from xl.excel import installation
from xl.excel.doctor import examine, examine_macros
from xl.excel.installation import Machine, install, read_setting, uninstall


def machine_in(folder, platform):
    interpreter = folder / "env" / "Scripts" / "python.exe"
    interpreter.parent.mkdir(parents=True)
    interpreter.touch()
    return Machine(platform, folder / "home", interpreter, None)


def files_of(machine):
    return {file: file.read_bytes() for file in machine.home.rglob("*") if file.is_file()}


def faults(machine, *folders):
    return {found.subject: found for found in examine(machine, folders) if found.remedy}


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_an_installation_can_be_undone_even_after_a_second(tmp_path, platform):
    machine = machine_in(tmp_path, platform)
    end = b"\n" if machine.is_mac else b"\r\n"
    theirs = b'"PYTHONPATH","C:\\caf\xe9"' + end
    machine.configuration.parent.mkdir(parents=True)
    machine.configuration.write_bytes(theirs + f'"{machine.interpreter_key}","old"'.encode() + end)
    before = files_of(machine)
    assert any("It was old" in line for line in install(machine, b"first"))
    install(machine, b"second")
    assert read_setting(machine, machine.interpreter_key) == str(machine.interpreter)
    assert machine.configuration.read_bytes().startswith(theirs)
    assert machine.addin.read_bytes() == b"second"
    assert machine.applescript.exists() == machine.is_mac
    uninstall(machine)
    assert files_of(machine) == before
    assert uninstall(machine) == ["Nothing is installed."]


def test_undoing_keeps_an_interpreter_that_the_user_chose_since(tmp_path):
    machine = machine_in(tmp_path, "win32")
    install(machine, None)
    machine.configuration.write_text('"INTERPRETER_WIN","theirs"\n', "utf-8")
    uninstall(machine)
    assert read_setting(machine, "INTERPRETER_WIN") == "theirs"


def test_a_damaged_receipt_is_reported(tmp_path):
    machine = machine_in(tmp_path, "win32")
    install(machine, None)
    machine.receipt.write_text("[]", "utf-8")
    with pytest.raises(InputError, match="damaged"):
        uninstall(machine)


def test_the_doctor_finds_each_fault_until_it_is_mended(tmp_path):
    machine = machine_in(tmp_path, "win32")
    (tmp_path / "engine.py").touch()
    found = faults(machine, tmp_path)
    assert {"Excel's Python", "DLL", "Modules"} <= set(found)
    assert "engine.py" in found["Modules"].state
    install(machine, None)
    (tmp_path / "engine.py").unlink()
    for bits in (32, 64):
        (tmp_path / "env" / f"xlwings{bits}-{version('xlwings')}.dll").touch()
    assert set(faults(machine, tmp_path)) <= {"pywin32"}
    other = replace(machine, interpreter=tmp_path / "python.exe")
    assert "is not the Python" in faults(other)["Excel's Python"].state


def test_the_doctor_knows_old_macros():
    old = {"xlwings": 'Public Const XLWINGS_VERSION As String = "0.1.0"'}
    assert "unitlink upgrade" in examine_macros("book.xlsm", old, []).remedy
    current = {"xlwings": old["xlwings"].replace("0.1.0", version("xlwings"))}
    assert "lacks SPT_PM" in examine_macros("book.xlsm", current, ["SPT_PM"]).state


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_the_commands(tmp_path, monkeypatch, platform):
    machine = machine_in(tmp_path, platform)
    monkeypatch.setattr(installation, "Machine", lambda: machine)
    assert unitlink_command("install", "--no-warm-up").code == 0
    assert bool(files_of(machine)) == machine.has_excel
    assert ("has current macros" in unitlink_command("doctor").out) == machine.has_excel
    assert unitlink_command("install", "--undo").code == 0
    assert not files_of(machine)
    assert unitlink_command("doctor").code == int(machine.has_excel)
