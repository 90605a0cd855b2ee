"""How much input is taken. Each limit is checked before the memory is spent."""

from engine.errors import InputError
from xl.reading.values import cell_name

MAX_BYTES = 500_000_000
# A sheet is held as one rectangle, so its empty cells cost memory too.
MAX_CELLS = 20_000_000


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"the file holds {size / 1e6:,.0f} MB unpacked; the limit is {MAX_BYTES / 1e6:,.0f} MB"
        )


def check_extent(height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        raise InputError(
            f"the cells in use reach to {cell_name(height - 1, width - 1)}, which makes "
            f"{height * width:,} cells; the limit is {MAX_CELLS:,}. Delete any stray cell far "
            "below or to the right of the data"
        )
