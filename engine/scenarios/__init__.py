"""Models of the fund's return, and the scenarios that they give."""
