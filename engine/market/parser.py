"""The equation language. Text is matched against patterns, and never evaluated."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

from engine.errors import Fault, Faults, InputError, located, suggestion
from engine.market.system import CONSTANT, Equation, System, Term, names_of

MAX_EQUATIONS = 200
MAX_LAG = 20
KEYWORDS = ("identity", "endogenous", "instruments")
LIST_LINE = re.compile(r"(endogenous|instruments?)(?:\s*:\s*|\s+|$)([^=]*)$", re.IGNORECASE)

_NAME = r"[^\W\d][\w.]*"
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TERM = re.compile(rf"(?P<name>{_NAME})(?: ?\((?P<lag>[^()]*)\))?")
_PART = re.compile(
    rf" ?(?P<sign>\+ ?-|[-+]?) ?(?:(?:(?P<before>{_NUMBER}) ?\* ?)?(?P<term>{_TERM.pattern})"
    rf"(?: ?\* ?(?P<after>{_NUMBER}))?|(?P<alone>{_NUMBER})) ?"
)
_HEAD = re.compile(r"(?P<identity>identity(?: ?: ?| ))?(?:(?P<label>\w[\w ]*):)?(?P<left>.*)", re.I)
_SIGNS = str.maketrans("\u2010\u2011\u2012\u2013\u2014\u2212×·", "------**")


def parse_system(text: str | Iterable[str], places: Iterable[str] = ()) -> System:
    """A system from its lines. `places` name the lines in messages; `#` starts a comment."""
    lines = text.splitlines() if isinstance(text, str) else list(text)
    wheres = list(places) or [f"line {number}" for number in range(1, len(lines) + 1)]
    faults, spellings = Faults(), {"const": "const"}
    equations: list[Equation] = []
    declared: dict[Term, str] = {}
    instruments: dict[Term, str] = {}
    for typed, where in zip(lines, wheres, strict=True):
        if not (line := _plain(typed.partition("#")[0])):
            continue
        with faults.gather(), located(where, f"'{line[:120]}'"):
            if listing := LIST_LINE.match(line):
                target = declared if listing[1].lower() == "endogenous" else instruments
                target.update(dict.fromkeys(_listed(listing[2], spellings), where))
            else:
                equations.append(_equation(line, where, spellings))
        if len(equations) + len(faults) > MAX_EQUATIONS:
            faults.append(Fault(f"a system may have {MAX_EQUATIONS} equations", where=where))
            break
    faults.raise_if_any()
    if not equations:
        cause = "there is no equation; type one such as Y = X + Y(-1)"
        raise InputError(Fault(cause, where=wheres[0] if wheres else ""))
    used = names_of(term for equation in equations for term in equation.terms)
    for term, where in declared.items():
        if term.lag or term.name not in used:
            cause = f"'{term}' is no variable of the equations.{suggestion(term.name, used)}"
            raise InputError(Fault(cause, "endogenous", where=where))
    endogenous = dict.fromkeys([*(each.left for each in equations), *names_of(declared)])
    return System(_labelled(equations), tuple(endogenous), tuple(instruments))


def parse_term(text: str) -> Term:
    found = _TERM.fullmatch(_plain(text))
    if not found:
        raise InputError(f"expected a variable such as X or X(-1), found '{text.strip()}'")
    if found["lag"] is None:
        return Term(found["name"])
    lag = re.fullmatch(r"-([0-9]{1,3})", found["lag"].replace(" ", ""))
    if not lag or not 1 <= int(lag[1]) <= MAX_LAG:
        raise InputError(
            f"'{text.strip()}' is no lag: write {found['name']}(-1) for last year, back to "
            f"(-{MAX_LAG}). For a function of a variable, add a column to the data"
        )
    return Term(found["name"], int(lag[1]))


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).translate(_SIGNS).split())


def _term(text: str, spellings: dict[str, str]) -> Term:
    name, lag = parse_term(text)
    name = spellings.setdefault(name.casefold(), name)
    if name == CONSTANT.name and lag:
        raise InputError("the constant has no lag")
    return Term(name, lag)


def _listed(text: str, spellings: dict[str, str]) -> list[Term]:
    compact = re.sub(r" ?\([^()]*\)", lambda lag: lag[0].replace(" ", ""), text)
    terms = [_term(item, spellings) for item in re.split(r"[,;+ ]+", compact) if item]
    if not terms:
        raise InputError("expected a list of variables after the word")
    return terms


def _equation(line: str, where: str, spellings: dict[str, str]) -> Equation:
    if line.count("=") != 1:
        hint = suggestion(line.split()[0], KEYWORDS) if "=" not in line else ""
        raise InputError(f"an equation has one '=', but this has {line.count('=')}.{hint}")
    head, right = (side.strip() for side in line.split("="))
    parts = _HEAD.fullmatch(head)
    assert parts  # Its last group takes anything.
    is_identity = bool(parts["identity"])
    if not re.fullmatch(_NAME, name := parts["left"].strip()) or name.casefold() == CONSTANT.name:
        hint = suggestion(name.partition(" ")[0], KEYWORDS) if " " in name else ""
        raise InputError(f"the left side must be one variable with no lag, found '{name}'.{hint}")
    left = _term(name, spellings)
    free, subtracted = [], []
    fixed: dict[Term, float] = {}
    for term, sign, number in _right_side(right, spellings):
        if term == left:
            raise InputError(f"{left} stands on both sides. Last year's is {left}(-1)")
        if term in free or term in fixed:
            raise InputError(f"{term} appears twice")
        if number is not None or is_identity:
            fixed[term] = sign * (1.0 if number is None else number)
        else:
            free.append(term)
            subtracted += [term] * (sign < 0)
    if not is_identity and CONSTANT not in fixed:
        free = list(dict.fromkeys([CONSTANT, *free]))
    label = (parts["label"] or left.name).strip()
    return Equation(label, left.name, tuple(free), fixed, is_identity, tuple(subtracted), where)


def _right_side(text: str, spellings: dict[str, str]) -> list[tuple[Term, int, float | None]]:
    """Each term with its sign and, if one was typed, its number."""
    if not text:
        raise InputError("the right side is empty")
    found, position = [], 0
    while position < len(text):
        part = _PART.match(text, position)
        if not part or (position and not part["sign"]) or (part["before"] and part["after"]):
            hint = "Write numbers with a decimal point" if "," in text else (
                "Join terms such as X, X(-1) and 0.5*X with + or -"
            )  # fmt: skip
            raise InputError(f"cannot read '{text[position:].strip()[:40]}'. {hint}")
        typed = part["before"] or part["after"] or part["alone"]
        if typed and not math.isfinite(float(typed)):
            raise InputError(f"the number {typed} is too large")
        term = _term(part["term"], spellings) if part["term"] else CONSTANT
        found.append((term, -1 if "-" in part["sign"] else 1, float(typed) if typed else None))
        position = part.end()
    return found


def _labelled(equations: list[Equation]) -> tuple[Equation, ...]:
    """A second equation for Q is `Q (2)`. Estimated equations get the plain labels first."""
    counts: dict[str, int] = {}
    labelled = list(equations)
    for index, equation in sorted(enumerate(equations), key=lambda item: not item[1].free):
        count = counts[equation.label.casefold()] = counts.get(equation.label.casefold(), 0) + 1
        if count > 1:
            labelled[index] = replace(equation, label=f"{equation.label} ({count})")
    return tuple(labelled)
