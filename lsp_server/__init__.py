"""The language server: LSP on one side, the analysis on the other."""
