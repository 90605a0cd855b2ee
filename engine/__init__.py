"""Numbers in, numbers out. Nothing here knows a cell or a workbook."""

__version__ = "0.1.0"
