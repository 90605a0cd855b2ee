"""The run record: what a run read, so that its results can be confirmed and compared."""
