"""Results remembered by the values of their arguments."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable
from typing import Any


class Memo:
    """Forgets what was least recently used, to stay within both bounds."""

    def __init__(self, most_results: int = 512, most_cells: int = 1_000_000) -> None:
        self._most_results = most_results
        self._most_cells = most_cells
        self._results: OrderedDict[bytes, Any] = OrderedDict()
        self._cells = 0

    def get(self, arguments: object, compute: Callable[[], Any]) -> Any:
        """Only a digest of the arguments is kept. Their `repr` tells 1 from TRUE, unlike `==`."""
        key = hashlib.sha256(repr(arguments).encode()).digest()
        if key in self._results:
            self._results.move_to_end(key)
            return self._results[key]
        result = compute()
        if _size(result) <= self._most_cells:
            self._results[key] = result
            self._cells += _size(result)
        while len(self._results) > self._most_results or self._cells > self._most_cells:
            self._cells -= _size(self._results.popitem(last=False)[1])
        return result


def _size(result: Any) -> int:
    return sum(map(len, result)) if isinstance(result, list) else 1
