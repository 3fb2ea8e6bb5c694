"""Witnesses: queries that the engine runs to show that a suspected hazard is real, and that a fix cures it."""
