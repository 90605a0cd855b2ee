"""Runs: a workbook's inputs in, result sheets out."""
