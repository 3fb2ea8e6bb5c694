"""Search trees, proofs, reasons for failure, failure slices, dependency graphs, and a program read as logic."""
