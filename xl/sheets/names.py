"""Sheet names that Excel accepts, from names that users chose."""

import re
import unicodedata
from collections.abc import Iterable

# Excel counts UTF-16 units, and keeps "History" for its own list of tracked changes.
_LONGEST = 31
_RESERVED = "history"
_FORBIDDEN = re.compile(r"[\[\]:*?/\\\x00-\x1f]")


def distinct_sheet_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """One valid name for each of `names`, differing in more than case from all the others."""
    used = {_RESERVED, *(name.casefold() for name in taken)}
    distinct = []
    for name in names:
        cleaned = _FORBIDDEN.sub("-", unicodedata.normalize("NFC", " ".join(name.split())))
        candidate, copy = _shortened(cleaned, _LONGEST), 1
        while candidate.casefold() in used:
            copy += 1
            suffix = f" ({copy})"
            candidate = _shortened(cleaned, _LONGEST - len(suffix)) + suffix
        used.add(candidate.casefold())
        distinct.append(candidate)
    return distinct


def _shortened(name: str, length: int) -> str:
    units = name.strip("' ").encode("utf-16-le", "ignore")[: 2 * length]
    return units.decode("utf-16-le", "ignore").strip("' ") or "Sheet"
