"""LibreOffice running a workbook's own VBA, with this process as its Python."""

import json
import os
import secrets
import shutil
import signal
import subprocess
import threading
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import pytest

from tests.excel.engine import Workbook
from tests.excel.windows import as_com, call_udf
from xl.sheets.sheet import Formula

_SYSTEM_PYTHON = "/usr/bin/python3"
_SECONDS_ALLOWED = 400


class Office:
    """Its methods are those of the class of this name in office_driver.py."""

    def __init__(self, driver):
        self._driver = driver
        self.functions_called = []

    def __getattr__(self, method):
        return partial(self._ask, method)

    def _ask(self, *message):
        while True:
            print(json.dumps(message), file=self._driver.stdin, flush=True)
            answer = json.loads(self._driver.stdout.readline())
            if "udf" not in answer:
                assert "error" not in answer, answer["error"]
                return answer["result"]
            module, function, arguments = answer["udf"]
            self.functions_called.append(arguments[0])
            message = call_udf(module, function, as_com(arguments))

    def _dated_rows(self, name):
        rows = self.rows(name)
        for row, column in self.date_places(name):
            rows[row][column] = date(1899, 12, 30) + timedelta(rows[row][column])
        return rows

    def press(self, sheet, caption):
        """Click a button, run its command on the cells as they stand, and add the new sheets."""
        command = self.click(sheet, caption)
        before = self.sheet_names()
        workbook = Workbook(**{name: self._dated_rows(name) for name in before})
        workbook.run_python(command)
        added = [page for page in workbook.sheets if page.name not in before]
        self.calculate_automatically(False)
        for page in added:
            rows = [["" if cell is None else cell for cell in row] for row in page.rows()]
            self.add_sheet(page.name, json.loads(json.dumps(rows, default=str)))
        for name in workbook.names:
            self.add_name(name.name, name.refers_to)
        for page in added:
            for (row, column), cell in page.cells.items():
                if isinstance(cell, Formula):
                    self.enter_excel_formula(page.name, row - 1, column - 1, cell.text)
        self.calculate_automatically(True)
        # The workbook in memory calculates nothing, so it could not note the number of sheets.
        for page in added:
            if page.name.startswith("unitlink watch"):
                self.enter(page.name, 4, 1, str(self.rows(page.name)[5][1]))
        return workbook


@contextmanager
def running_office(profile):
    has_uno = Path(_SYSTEM_PYTHON).exists() and not subprocess.call(
        [_SYSTEM_PYTHON, "-c", "import uno"], stderr=subprocess.DEVNULL
    )
    if not (shutil.which("soffice") and has_uno):
        reason = "needs LibreOffice with its Python bridge (libreoffice-calc, python3-uno)"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    pipe = f"unitlink{secrets.token_hex(6)}"
    options = [f"-env:UserInstallation={profile.as_uri()}", f"--accept=pipe,name={pipe};urp;"]
    office = subprocess.Popen(
        ["soffice", "--headless", "--norestore", *options], start_new_session=True
    )

    def stop():
        with suppress(ProcessLookupError):
            os.killpg(office.pid, signal.SIGKILL)

    # A dialog that nobody can answer must not hang the tests.
    deadline = threading.Timer(_SECONDS_ALLOWED, stop)
    deadline.start()
    command = [_SYSTEM_PYTHON, "-I", Path(__file__).with_name("office_driver.py"), pipe]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, **pipes) as driver:
        try:
            yield Office(driver)
        finally:
            deadline.cancel()
            stop()
            driver.kill()
            office.wait()
