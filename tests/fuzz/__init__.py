"""Fuzzers for everything that reads text. `scripts/fuzz` runs them at length, and the tests briefly."""
