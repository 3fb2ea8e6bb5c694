"""The rules of the section "Stratification"."""
