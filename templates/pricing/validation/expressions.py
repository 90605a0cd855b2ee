"""A column's rule, written once in Python's syntax, as both its formula and its saved value.

A bare name is another column of the same row, and `previous.x` and `following.x` are column x
in the rows above and below. `v_X` is a name of the workbook, and `v_X[n]` its n-th cell.
"""

import ast
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from xl.reading.cells import column_letters
from xl.sheets import theme

FUNCTIONS = {"MAX": max, "MIN": min, "ABS": abs, "INT": math.floor, "MOD": lambda a, b: a % b}


@dataclass(frozen=True)
class Column:
    """`opening` is the rule, or the constant, of the row above the first."""

    key: str
    header: str
    rule: str
    meaning: str = ""
    number_format: str = theme.SMALL_AMOUNT
    opening: str = "0"


class _ToWorksheet(ast.NodeTransformer):
    def __init__(self, places: Mapping[str, int]) -> None:
        self._places = places

    def _cell(self, key: str, row: str) -> ast.Name:
        return ast.Name(f"{column_letters(self._places[key])}{{{row}}}")

    def _call(self, function: str, *arguments: ast.expr) -> ast.Call:
        return ast.Call(ast.Name(function), [self.visit(node) for node in arguments], [])

    def visit_Name(self, node: ast.Name) -> ast.Name:
        is_column = node.id not in FUNCTIONS and not node.id.startswith("v_")
        return self._cell(node.id, "1") if is_column else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.Name:
        return self._cell(node.attr, {"previous": "0", "following": "2"}[ast.unparse(node.value)])

    def visit_Subscript(self, node: ast.Subscript) -> ast.Call:
        return self._call("INDEX", node.value, node.slice)

    def visit_IfExp(self, node: ast.IfExp) -> ast.Call:
        return self._call("IF", node.test, node.body, node.orelse)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.Call:
        return self._call("AND" if isinstance(node.op, ast.And) else "OR", *node.values)


def formula_pattern(rule: str, places: Mapping[str, int]) -> str:
    """The formula, to be formatted with the numbers of the row above, its own and the one below.

    Worksheets read -x^2 and x^y^z otherwise than Python does, so rules must use neither.
    """
    text = ast.unparse(_ToWorksheet(places).visit(ast.parse(rule, mode="eval")))
    for python, worksheet in ((" ", ""), ("**", "^"), ("==", "="), ("'", '"')):
        text = text.replace(python, worksheet)
    return f"={text}"


def evaluate(
    rules: Mapping[str, str],
    rows: Sequence[dict[str, Any]],
    order: range,
    names: Mapping[str, Any],
) -> None:
    """Fill in the rows numbered `order`. A name's list of cells has a dummy at index 0."""
    code = compile("\n".join(f"{key} = {rule}" for key, rule in rules.items()), "rules", "exec")
    scope = {**FUNCTIONS, **names}
    for index in order:
        scope["previous"] = SimpleNamespace(**rows[index - 1])
        scope["following"] = SimpleNamespace(**rows[(index + 1) % len(rows)])
        exec(code, scope, rows[index])
