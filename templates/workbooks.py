"""The workbooks that `unitlink new` can write."""

from importlib import import_module
from pathlib import Path

from engine.errors import InputError, suggestion
from xl.sheets.writer import write_workbook

# Each module has a function `sheets()`.
TEMPLATES = {
    "pricing": "templates.pricing.workbook",
    "participation": "templates.participation",
    "policy-value": "templates.policy_value",
    "market": "templates.market.workbook",
}


def write_template(name: str, path: Path | str) -> None:
    """Write the workbook called `name` at `path`, which callers take from `xl.saving.saving`."""
    module = TEMPLATES.get(name.casefold())
    if module is None:
        raise InputError(
            f"there is no template '{name}'. The templates are: {', '.join(TEMPLATES)}."
            f"{suggestion(name, TEMPLATES)}"
        )
    write_workbook(path, import_module(module).sheets())
