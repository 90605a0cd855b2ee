"""A market as a dynamic system of linear simultaneous equations."""
