"""The rules of the section "Queries and comments"."""
