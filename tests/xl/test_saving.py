import csv
import errno
import io
from pathlib import Path

import numpy as np
import pytest
from xlsxwriter.exceptions import FileCreateError

from engine.errors import InputError
from xl.saving import saving, write_csv


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "results.xlsx"
    path.write_text("earlier")
    return path


def contents(folder):
    return sorted(path.read_text() for path in folder.iterdir())


def test_a_file_is_replaced_only_when_asked_and_only_at_the_end(earlier):
    with pytest.raises(InputError, match="already exists"), saving(earlier):
        pass
    with saving(earlier, overwrite=True) as temporary:
        temporary.write_text("new")
        assert earlier.read_text() == "earlier"
    assert contents(earlier.parent) == ["new"]


FULL = OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (FULL, InputError),
        (FileCreateError(FULL), InputError),
    ],
)
def test_an_interruption_or_a_full_disk_leaves_the_earlier_file_alone(earlier, failure, raised):
    with pytest.raises(raised), saving(earlier, overwrite=True) as temporary:
        temporary.write_text("half")
        raise failure
    assert contents(earlier.parent) == ["earlier"]


def test_a_locked_target_loses_neither_file(earlier, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="open in Excel") as error, saving(earlier, True) as new:
        new.write_text("new")
    assert new.name in str(error.value)
    assert contents(earlier.parent) == ["earlier", "new"]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    with pytest.raises(InputError, match="appeared"), saving(tmp_path / "a.csv") as temporary:
        temporary.write_text("ours")
        (tmp_path / "a.csv").write_text("theirs")
    assert contents(tmp_path) == ["ours", "theirs"]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="does not exist"), saving(tmp_path / "no" / "a.csv"):
        pass


def test_csv_keeps_every_digit_and_keeps_text_text():
    stream = io.StringIO()
    write_csv([["=1+1", "+a", "-a", "\t@a", "a,b", None, -2.0, np.float64(0.1) + 0.2]], stream)
    assert list(csv.reader(io.StringIO(stream.getvalue()))) == [
        ["'=1+1", "'+a", "'-a", "'\t@a", "a,b", "", "-2", "0.30000000000000004"]
    ]


def test_files_of_nested_blocks_are_lost_or_kept_together(tmp_path):
    with pytest.raises(KeyboardInterrupt), saving(tmp_path / "outer.csv"):
        with saving(tmp_path / "inner.csv") as inner:
            inner.write_text("new")
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())
