"""The result sheets of each kind of run."""
