"""The command line. Commands import what they need when they run, so that help is instant."""

import io
import sys
from importlib.util import find_spec
from pathlib import Path

_INTERRUPTED = 130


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
    try:
        _run_command()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _run_command() -> None:
    _refuse_hidden_packages()
    from engine.errors import InputError
    from unitlink.cli.commands import app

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
