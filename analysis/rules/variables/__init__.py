"""The rules of the section "Unsafe variables"."""
