"""Compiles the analysis to C with mypyc, while plint is built. None of this is installed."""
