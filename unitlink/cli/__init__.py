"""The command line. Commands import what they need when they run, so that help is instant."""

import io
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from unitlink.cli import excel, functions, records, run, workbooks

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(workbooks.demo)
app.command()(workbooks.new)
app.command()(run.run)
app.command()(records.verify)
app.command()(records.diff)
# A negative number is an argument, not an option.
app.command(context_settings={"ignore_unknown_options": True})(functions.call)
app.command()(functions.functions)
app.command()(excel.install)
app.command()(excel.doctor)
app.command()(excel.upgrade)


def _show_version(wanted: bool) -> None:
    if wanted:
        from engine import __version__

        print(f"unitlink {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Price unit-linked life insurance. Start with: unitlink demo"""


def _refuse_hidden_packages() -> None:
    """Nothing works then, not even `doctor`, so no module here imports them at its top."""
    root = Path(__file__).resolve().parents[2]
    for package in ("engine", "xl", "templates"):
        origin = getattr(find_spec(package), "origin", None)
        if origin and Path(origin).resolve() != (root / package / "__init__.py").resolve():
            sys.exit(
                f"Error: {origin} is imported in place of unitlink's module {package}. "
                "Rename it, or move it to another folder."
            )


def main() -> None:
    _refuse_hidden_packages()
    from engine.errors import InputError

    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows has a code page that lacks most products' accents.
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="unitlink")
    except InputError as error:
        for fault in error.faults:
            print(f"Error: {fault}", file=sys.stderr)
        sys.exit(1)
    except MemoryError:
        sys.exit("Error: there is not enough memory; run fewer trials or products at a time")
