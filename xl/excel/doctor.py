"""Looks for what keeps Excel from reaching unitlink, and says how to mend each thing."""

import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from xl.excel.installation import Machine, read_setting

OWN_PACKAGES = ("unitlink", "engine", "xl", "templates", "pyxll_funcs")
_LIBRARIES = ("xlwings", "numpy", "pandas", "scipy", "numba", "arch", "statsmodels", "xlsxwriter")
_INSTALL = "Type: unitlink install"


@dataclass(frozen=True)
class Finding:
    """Sound unless it has a remedy."""

    subject: str
    state: str
    remedy: str = ""


def examine(machine: Machine, folders: Sequence[Path]) -> list[Finding]:
    """`folders` are those in which Excel may start Python."""
    findings = [Finding("Python", f"{sys.version.split()[0]} at {machine.interpreter}")]
    findings += _libraries(machine)
    if machine.has_excel:
        findings.append(_interpreter(machine))
        findings.append(_applescript(machine) if machine.is_mac else _dll(machine))
        found = "installed" if machine.addin.exists() else "absent; .xlsm workbooks do not need it"
        findings.append(Finding("Add-in", found))
    else:
        findings.append(Finding("Excel", "not made for this system; use unitlink run"))
    configured = (read_setting(machine, "PYTHONPATH") or "").split(";")
    inherited = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    searched = [*folders, *(Path(folder) for folder in [*configured, *inherited] if folder)]
    shadows = [finding for folder in dict.fromkeys(searched) for finding in _shadows(folder)]
    return findings + (shadows or [Finding("Modules", "none is hidden by a file of yours")])


def examine_macros(name: str, present: Mapping[str, str], wanted: Sequence[str]) -> Finding:
    """Whether a file's VBA names this xlwings' DLL, and has all the `wanted` procedures."""
    remedy = _INSTALL if name.endswith(".xlam") else f'Type: unitlink upgrade "{name}"'
    named = re.search(r'XLWINGS_VERSION As String = "(.*?)"', present.get("xlwings", ""))
    if named is None:
        return Finding(name, "has no macros, so it relies on the add-in or PyXLL")
    if named[1] != _version("xlwings"):
        return Finding(name, f"is for xlwings {named[1]}, not {_version('xlwings')}", remedy)
    code = "\n".join(present.values()).casefold()
    if missing := [procedure for procedure in wanted if f" {procedure}(".casefold() not in code]:
        return Finding(name, f"lacks {', '.join(missing)}", remedy)
    return Finding(name, "has current macros")


def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def _libraries(machine: Machine) -> Iterator[Finding]:
    needs = metadata.requires("unitlink") if _version("unitlink") else None
    pinned = dict(need.split("==") for need in needs or () if "==" in need and ";" not in need)
    bridge = {"win32": ["pywin32"], "darwin": ["appscript"]}.get(machine.platform, [])
    for library in (*_LIBRARIES, *bridge):
        found, wanted = _version(library), pinned.get(library)
        if found is None or wanted not in (None, found):
            requirement = f"{library}=={wanted}" if wanted else library
            remedy = f'Type: "{machine.interpreter}" -m pip install {requirement}'
            yield Finding(library, f"{found or 'nothing'} is installed", remedy)
        else:
            yield Finding(library, found)


def _interpreter(machine: Machine) -> Finding:
    subject = "Excel's Python"
    configured = read_setting(machine, machine.interpreter_key)
    if not configured:
        return Finding(subject, f"not set in {machine.configuration}", _INSTALL)
    path = Path(os.path.expandvars(configured))
    if not path.is_file():
        return Finding(subject, f"{path} does not exist", _INSTALL)
    # By folder: environments link to one interpreter, and pythonw.exe is as good as python.exe.
    if not path.parent.samefile(machine.interpreter.parent):
        return Finding(subject, f"{path} is not the Python that has this unitlink", _INSTALL)
    if machine.is_mac and " " in configured:
        remedy = "Install unitlink in a folder whose path has no space."
        return Finding(subject, f"xlwings cannot start {path}", remedy)
    return Finding(subject, str(path))


def _dll(machine: Machine) -> Finding:
    """xlwings' VBA looks beside the interpreter, and one folder up."""
    version = _version("xlwings")
    names = [f"xlwings{bits}-{version}.dll" for bits in (64, 32)]
    for folder in (machine.interpreter.parent, machine.interpreter.parent.parent):
        if all((folder / name).exists() for name in names):
            return Finding("DLL", str(folder / names[0]))
    remedy = (
        f'Type: "{machine.interpreter}" -m pip install --force-reinstall --no-deps '
        f"xlwings=={version} (without --user, which puts the DLL elsewhere)"
    )
    return Finding("DLL", f"{names[0]} or its 32-bit twin is not beside the interpreter", remedy)


def _applescript(machine: Machine) -> Finding:
    if machine.applescript.exists():
        return Finding("AppleScript", str(machine.applescript))
    return Finding("AppleScript", f"{machine.applescript} is missing", _INSTALL)


def _shadows(folder: Path) -> Iterator[Finding]:
    if folder.resolve() == Path(__file__).resolve().parents[2]:
        return
    for name in sorted({*OWN_PACKAGES, *_LIBRARIES, *sys.stdlib_module_names}):
        for file in (folder / f"{name}.py", folder / name / "__init__.py"):
            if os.path.isfile(file):  # noqa: PTH113  # Unlike Path's, it never raises.
                state = f"{file} would be imported in place of the module {name}"
                yield Finding("Modules", state, "Rename it, or move it to another folder.")
