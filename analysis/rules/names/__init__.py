"""The rules of the section "Syntax and names"."""
