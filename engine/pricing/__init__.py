"""Pricing work on top of the profit test: solving, stressing, reserving and illustrating."""
