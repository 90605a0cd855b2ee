"""Cells in, cells out. No actuarial formula lives here."""
