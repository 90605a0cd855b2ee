"""The pricing workbook."""
