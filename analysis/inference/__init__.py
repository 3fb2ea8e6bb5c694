"""Infers the modes, types and determinism of predicates."""
