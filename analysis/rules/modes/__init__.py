"""The rules of the section "Modes, types and determinism"."""
