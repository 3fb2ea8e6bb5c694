"""When a test fails, finds the clause that is probably wrong, and a small edit that makes the tests pass."""
