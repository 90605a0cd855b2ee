"""Sheets described as data, and their writers."""
