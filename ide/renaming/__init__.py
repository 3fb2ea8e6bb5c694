"""Renames names and files. A rename keeps the program's meaning, or is refused with the reason."""
