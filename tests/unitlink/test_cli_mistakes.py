"""A newcomer's slips on the command line."""

import subprocess
import sys

import pytest

from tests.commands import unitlink_command
from tests.products import plain_rows, write_rows


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    for template in ("market", "participation"):
        unitlink_command("new", template, folder / f"{template}.xlsx", "--plain")
    write_rows(folder / "plain.csv", plain_rows())
    return folder


@pytest.mark.parametrize(
    ("file", "flags", "cause"),
    [
        ("market.xlsx", "--analyse", "Analyse is for pricing workbooks; a market workbook"),
        ("market.xlsx", "--fit", "Fit is for pricing workbooks"),
        ("participation.xlsx", "--fit", "Fit is for pricing workbooks"),
        ("participation.xlsx", "--sheet Contract", "cannot be limited to one sheet"),
        ("plain.csv", "--sheet plan", "there is no sheet 'plan'. The sheets are 'plain'."),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(books, file, flags, cause):
    done = unitlink_command("run", books / file, *flags.split())
    assert done.code == 1 and cause in done.err


def test_trials_that_change_nothing_are_pointed_out(books):
    done = unitlink_command("run", books / "participation.xlsx", "--trials", 100)
    assert done.code == 0 and "had no effect" in done.out


def test_results_are_not_run_but_verified(books):
    assert (
        unitlink_command("run", books / "plain.csv", "--trials", 20, "--sheet", "PLAIN").code == 0
    )
    assert "these are results" in unitlink_command("run", books / "plain-results.xlsx").err


def test_a_file_that_hides_a_package_is_named(tmp_path):
    (tmp_path / "engine.py").touch()
    done = subprocess.run(
        [sys.executable, "-m", "unitlink", "doctor"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert "engine.py is imported in place of" in done.stderr and "Traceback" not in done.stderr
