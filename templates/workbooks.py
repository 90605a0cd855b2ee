"""The workbooks that `unitlink new` can write."""

from collections.abc import Callable
from pathlib import Path

from engine.errors import InputError, suggestion
from templates.pricing.workbook import pricing_sheets
from xl.sheets.sheet import Sheet
from xl.sheets.writer import write_workbook

TEMPLATES: dict[str, Callable[[], list[Sheet]]] = {
    "pricing": pricing_sheets,
}


def write_template(name: str, path: Path | str) -> None:
    """Write the workbook called `name` at `path`, which callers take from `xl.saving.saving`."""
    sheets = TEMPLATES.get(name.casefold())
    if sheets is None:
        raise InputError(
            f"there is no template '{name}'. The templates are: {', '.join(TEMPLATES)}."
            f"{suggestion(name, TEMPLATES)}"
        )
    write_workbook(path, sheets())
