"""Portfolios of new business: many model points, priced on the same trials."""
