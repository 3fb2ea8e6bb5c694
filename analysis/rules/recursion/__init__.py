"""The rules of the section "Recursion"."""
