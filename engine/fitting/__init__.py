"""Scenario models fitted to a history of returns."""
