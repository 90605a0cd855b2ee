"""The market workbook and its two examples."""
