"""Proofs that a call ends, and proofs that it does not."""
