"""A program as first-order formulas, and first-order formulas as a program."""
