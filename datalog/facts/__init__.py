"""Finds and reads the files that hold the input relations of a program."""
