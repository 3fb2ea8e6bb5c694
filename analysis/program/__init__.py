"""A Prolog program in normal form: its clauses, what its names mean, and its call graph."""
