"""The worksheet functions. Every module here is found by `xl.catalogue`."""
