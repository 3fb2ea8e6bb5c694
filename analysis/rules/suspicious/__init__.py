"""The rules of the section "Suspicious code"."""
