"""Lays programs out, and proves that their terms have not changed."""
