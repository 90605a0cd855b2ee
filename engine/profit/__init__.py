"""The profit test: products, the projection step, and deterministic and stochastic runs."""
