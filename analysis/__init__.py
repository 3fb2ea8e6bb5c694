"""Terms to what a person wants to know."""
