"""plint: a linter, language server and query engine for Prolog and Datalog."""

__version__ = "0.1.0"
