"""What the headers and titles of a mortality table say about each column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from xl.reading.cells import Cells, label_key
from xl.reading.sex import sex_named
from xl.reading.tables import HEADER_SEARCH_ROWS, Table

_AGE = r"(?:ages?|usia|umur|věk|wiek)"
# Columns that say which life a row is about. The first pattern that fits counts.
_KEYS = {
    "entry age": rf"\[x\]|(?:issue|entry|select|iss\.?) {_AGE}.*|{_AGE} (?:at \w+|masuk|\[x\]).*",
    "attained age": rf"(?:attained|att\.?) {_AGE}.*|(?:{_AGE} )?x ?\+ ?[0-9]+",
    "age": rf"\(?x\)?|{_AGE}(?:[ ,:]*(?:x|\(.*\)|in years|years|tahun|last.*|nearest.*))?:?",
    "policy year": r"(?:pol(?:icy)? )?year|tahun(?: polis)?",
    "sex": r"sex|gender|jenis kelamin",
}
AGE_KEYS = ("entry age", "attained age", "age")
_SCALES = (
    (100_000, r"(?:per|/) ?100[ ,.]?000\b"),
    (10_000, r"(?:per|/) ?10[ ,.]?000\b"),
    (
        1000,
        r"‰|\b(?:per|pro)[ -]?mill?e?\b|per (?:thousand|seribu)|(?:per|/|[x×*]) ?1[ ,.]?000\b"
        r"|\b1[ ,.]?000 ?[x×*·]? ?(?=q)",
    ),
    (100, r"(?<![0-9])(?<![0-9] )%|\bin per ?cent\b|\((?:per ?cent|persen)\)|per 100\b| pc$"),
)
_SYMBOL = re.compile(
    r"(?<![a-z])(?P<symbol>[qlpd]) ?[({]?"
    r"(?:(?P<select>\[x(?P<back> ?- ?[0-9]+)?\])|x)?(?: ?\+ ?(?P<plus>[0-9]+))?(?![a-z])"
)
_DURATION = re.compile(r"(?:(?:durations?|dur\.?|(?:policy )?year|select|tahun) ?)?([0-9]+)(\+?)")
_RATE_WORDS = re.compile(r"\b(?:rates?|mortality|mortalitas?|death prob|probability of d|unisex)")


@dataclass(frozen=True)
class Column:
    """`holds` is a key of `_KEYS`, or q, l, p or d, or empty where the header does not say.

    A select column has a `duration`, as numbered in its header. `offset` leads from the row's age
    to the attained age, where the header's notation gives it.
    """

    index: int
    holds: str = ""
    sex: str | None = None
    scale: int | None = None
    duration: int | None = None
    offset: int | None = None
    is_ultimate: bool = False

    @property
    def is_key(self) -> bool:
        return self.holds in _KEYS

    @property
    def is_rate(self) -> bool:
        described = self.sex or self.is_ultimate or self.duration is not None
        return self.holds in ("q", "l", "p") or bool(described and not self.holds)


def find_header_row(cells: Cells) -> int | None:
    for r, row in enumerate(cells.rows[:HEADER_SEARCH_ROWS]):
        keys = [c for c, cell in enumerate(row) if isinstance(cell, str) and _is_index(cell)]
        if not keys:
            continue
        # In a block `Age` has a number beside it and a label below; in a table, numbers below.
        near = range(r + 1, min(r + 6, cells.height))
        below = [n for n in near if cells.rows[n][keys[0]] is not None]
        if any(cells.is_number(n, keys[0]) for n in below[:2]):
            beside = range(r - 1 if r else r, below[0])
            others = (c for c in range(cells.width) if c not in keys)
            if any(cells.rows[n][c] is not None for c in others for n in beside):
                return r
    return None


def _is_index(text: str) -> bool:
    return _key_named(text) in (*AGE_KEYS, "policy year")


def _key_named(text: str) -> str | None:
    key = label_key(text.replace("_", " "))
    return next((name for name, pattern in _KEYS.items() if re.fullmatch(pattern, key)), None)


def describe_columns(table: Table) -> list[Column]:
    """Every column that has data, with the sex and unit of any heading or title above it."""
    cells = table.cells
    used = [c for c in range(cells.width) if any(cells.rows[r][c] is not None for r in table.rows)]
    header_rows = [table.header_row, *table.subheaders]
    texts = {c: " ".join(cells.text(r, c) for r in header_rows).strip() for c in used}
    # Alone, L and P are laki-laki and perempuan; beside q or d they are lives and survival.
    letters = {label_key(text) for text in texts.values()}
    letters_are_sexes = {"l", "p"} <= letters and not letters & {"q", "qx", "d", "dx"}
    columns = []
    for c in used:
        key = _key_named(cells.text(table.header_row, c)) or _key_named(texts[c])
        columns.append(Column(c, key) if key else _describe(c, texts[c], letters_are_sexes))
    bands = [*header_rows[:-1], *reversed(range(table.header_row))]
    for row in bands:
        columns = _under_sex_headings(cells, row, columns)
    remarks = [*range(table.header_row), *header_rows[:-1], *table.notes]
    scale = _scale(" ".join(c for r in remarks for c in cells.rows[r] if isinstance(c, str)))
    return [replace(column, scale=column.scale or scale) for column in columns]


def _describe(index: int, header: str, letters_are_sexes: bool) -> Column:
    text = label_key(header.replace("_", " "))
    scale = _scale(text)
    for _, pattern in _SCALES:
        text = re.sub(pattern, " ", text)
    symbol = None if letters_are_sexes and text in ("l", "p") else _best_symbol(text)
    rest = text if symbol is None else f"{text[: symbol.start()]} {text[symbol.end() :]}"
    words = re.findall(r"[^\W\d]+", rest)
    sexes = _sexes(words)
    sex = sexes.pop() if len(sexes) == 1 else None
    is_ultimate = any(word in ("ult", "ultimate") for word in words)
    column = Column(index, "", sex, scale, is_ultimate=is_ultimate)
    if symbol:
        column = replace(column, holds=symbol["symbol"])
        plus = int(symbol["plus"] or 0)
        if symbol["select"]:
            return replace(column, duration=plus, offset=0 if symbol["back"] else plus)
        if "x" in symbol[0]:
            return replace(column, offset=plus)
    unsexed = " ".join(w for w in re.findall(r"[\w+.]+", rest) if not sex_named(w))
    if duration := _DURATION.fullmatch(unsexed):
        if duration[2]:
            return replace(column, is_ultimate=True)
        return replace(column, duration=int(duration[1]))
    if not symbol and (_RATE_WORDS.search(text) or (scale and not words)):
        return replace(column, holds="q")
    if not symbol and re.search(r"\b(?:survivors|lives)\b", text):
        return replace(column, holds="l")
    if not symbol and re.search(r"\b(?:[emt]x|deaths|expect\w+|exposure|population)\b", text):
        return Column(index, "other")
    return column


def _best_symbol(text: str) -> re.Match[str] | None:
    """In `L qx` and `P (qx)` the lone letter is the sex."""
    symbols = list(_SYMBOL.finditer(text))
    return max(symbols, key=lambda found: ("x" in found[0], found["symbol"] == "q"), default=None)


def _scale(text: str) -> int | None:
    key = label_key(text)
    return next((scale for scale, pattern in _SCALES if re.search(pattern, key)), None)


def _sexes(words: Iterable[str]) -> set[str]:
    return {sex for word in words if (sex := sex_named(word))}


def _under_sex_headings(cells: Cells, row: int, columns: list[Column]) -> list[Column]:
    """Give columns with no sex of their own that of the heading in `row` that spans them."""
    headings = {}
    for index, cell in enumerate(cells.rows[row]):
        if isinstance(cell, str):
            words = re.findall(r"[^\W\d]+", cell)
            sexes = _sexes(word for word in words if len(word) > 1 or len(cell) == 1)
            if len(sexes) == 1:
                headings[index] = sexes.pop()
    if not headings:
        return columns
    ages = [column.index for column in columns if column.holds in ("age", "entry age")]
    if len(ages) == len(headings):
        # Each table has its own ages, and its heading may stand anywhere above it.
        headings = dict(zip(ages, headings.values(), strict=True))
    described = []
    for column in columns:
        spanning = [sex for index, sex in headings.items() if index <= column.index]
        described.append(replace(column, sex=column.sex or (spanning[-1] if spanning else None)))
    return described
