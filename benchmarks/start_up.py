"""Whole commands, each a new process, as every press of a button is."""

import tempfile
from pathlib import Path

from benchmarks.measuring import command


def report(name: str, repeats: int, *arguments: object, variables: dict[str, str]) -> None:
    taken, memory = min(command(*arguments, variables=variables) for _ in range(repeats))
    print(f"{name:48}{taken:7.2f} s  {memory}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
        demo, full = Path(folder, "pricing.xlsx"), Path(folder, "full.xlsm")
        report("unitlink --help", 5, "--help", variables=cache)
        report("unitlink demo, the first time, compiling", 1, "demo", folder, variables=cache)
        report("unitlink run, the demo workbook", 3, "run", demo, variables=cache)
        report(
            "unitlink new pricing, with macros",
            2,
            "new",
            "pricing",
            full,
            "--overwrite",
            variables=cache,
        )
        report("unitlink run, that workbook", 3, "run", full, variables=cache)
