"""Clauses run on terms that are only partly known. Proofs of both verdicts, and their checkers, build on this."""
