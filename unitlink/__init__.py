"""Pricing of unit-linked life insurance. Only the names listed in `__init__.pyi` are public.

Each is imported when first used, so that the command line starts quickly.
"""

import ast
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


@cache
def _module_of() -> dict[str, str]:
    stub = ast.parse(Path(__file__).with_suffix(".pyi").read_text("utf-8"))
    imports = (line for line in stub.body if isinstance(line, ast.ImportFrom))
    return {alias.name: str(line.module) for line in imports for alias in line.names}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name not in _module_of():
        raise AttributeError(f"module 'unitlink' has no attribute '{name}'")
    value = globals()[name] = getattr(import_module(_module_of()[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(_module_of())
