"""Options that several commands take."""

from typing import Annotated

import typer

Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]
Decimal = Annotated[
    str | None, typer.Option(help="point or comma, where a file leaves the decimal mark open.")
]
Dates = Annotated[
    str | None, typer.Option(help="DMY, MDY or YMD, where a file leaves the order of dates open.")
]
Encoding = Annotated[
    str | None, typer.Option(help="Of text files that are not Unicode, such as cp1250.")
]
