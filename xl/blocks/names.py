"""Names that tell products, or models, apart in the results."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from xl.reading.cells import label_key

Named = TypeVar("Named", bound=Any)


def with_distinct_names(items: Iterable[Named]) -> list[Named]:
    """Number the repeats, as of a copied sheet. Excel's lookups ignore case, so this does too."""
    by_key: dict[str, Named] = {}
    for item in items:
        numbered = (item.name if n == 1 else f"{item.name} ({n})" for n in count(1))
        name = next(name for name in numbered if label_key(name) not in by_key)
        by_key[label_key(name)] = item if name == item.name else replace(item, name=name)
    return list(by_key.values())
