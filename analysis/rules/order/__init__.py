"""The rules of the section "Clause and goal order"."""
