"""What the user says in order to settle input that could be read in two ways."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from engine.errors import InputError
from xl.reading.values import label_key

_MARKS = {
    **dict.fromkeys((".", "point", "dot", "period", "titik"), "."),
    **dict.fromkeys((",", "comma", "koma"), ","),
}
_ORDERS = {
    **dict.fromkeys(("dmy", "day first", "day-first", "dayfirst", "dd/mm/yyyy"), "dmy"),
    **dict.fromkeys(("mdy", "month first", "month-first", "monthfirst", "mm/dd/yyyy"), "mdy"),
    **dict.fromkeys(("ymd", "year first", "year-first", "yearfirst", "yy/mm/dd"), "ymd"),
}


@dataclass(frozen=True)
class ReadingOptions:
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None


_NONE_GIVEN = ReadingOptions()
_current = ContextVar("reading_options", default=_NONE_GIVEN)


def current_options() -> ReadingOptions:
    return _current.get()


@contextmanager
def reading_options(
    decimal: str | None = None, dates: str | None = None, encoding: str | None = None
) -> Iterator[None]:
    """Settle, for input taken inside the block, whatever that input leaves open."""
    outer = _current.get()
    token = _current.set(
        ReadingOptions(
            decimal_mark(decimal) if decimal else outer.decimal,
            date_order(dates) if dates else outer.dates,
            _text_encoding(encoding) if encoding else outer.encoding,
        )
    )
    try:
        yield
    finally:
        _current.reset(token)


def decimal_mark(typed: str) -> str:
    if mark := _MARKS.get(label_key(typed)):
        return mark
    raise InputError(f"expected 'point' or 'comma' as the decimal mark, found '{typed}'")


def date_order(typed: str) -> str:
    if order := _ORDERS.get(label_key(typed)):
        return order
    raise InputError(f"expected DMY, MDY or YMD as the date order, found '{typed}'")


def _text_encoding(typed: str) -> str:
    try:
        "".encode(typed)
        return codecs.lookup(typed).name
    except (LookupError, ValueError):
        raise InputError(f"expected an encoding such as utf-8 or cp1250, found '{typed}'") from None
