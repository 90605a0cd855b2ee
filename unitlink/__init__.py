"""unitlink."""
