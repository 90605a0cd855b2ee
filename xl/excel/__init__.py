"""Inside a running Excel: worksheet functions, buttons, and setting them up."""
