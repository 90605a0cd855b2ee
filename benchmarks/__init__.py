"""Benchmarks: `python -m benchmarks [NAME...]`, with the `bench` extra installed."""
