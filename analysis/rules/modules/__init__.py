"""The rules of the section "Modules and directives"."""
