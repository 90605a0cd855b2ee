"""A result that is one table."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ResultTable:
    """`basis` says how the figures were measured. A figure that does not exist is NaN."""

    columns: tuple[Any, ...]
    rows: list[list[Any]]
    basis: str
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pd.DataFrame":
        """Indexed by the first column; `attrs` holds the basis and the warnings."""
        import pandas as pd

        frame = pd.DataFrame(self.rows, columns=list(self.columns)).set_index(self.columns[0])
        frame.attrs |= {"basis": self.basis, "warnings": self.warnings}
        return frame
