"""Imports run downwards, from the command line to the engine."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
FLOORS = {"engine": 1, "xl": 2, "templates": 3, "pyxll_funcs": 3, "unitlink": 4}
SPREADSHEET_LIBRARIES = {"xlwings", "xlsxwriter", "python_calamine", "openpyxl", "pyxll"}


def imported_by(folder):
    names = set()
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module)
    return {name.split(".")[0] for name in names} - {folder}


@pytest.mark.parametrize("folder", FLOORS)
def test_imports_go_down(folder):
    assert [name for name in imported_by(folder) if FLOORS.get(name, 0) >= FLOORS[folder]] == []


def test_the_engine_knows_no_spreadsheet():
    assert "numba" in imported_by("engine")
    assert not imported_by("engine") & SPREADSHEET_LIBRARIES
