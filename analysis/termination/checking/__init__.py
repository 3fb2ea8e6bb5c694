"""Certificates for both verdicts, and the checkers that confirm them. Nothing here searches for a proof."""
