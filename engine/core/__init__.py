"""The built-ins that reach into the machine itself. Importing this package declares them."""

from plint.engine.core import clauses, control, coroutining, declarations, flags, limits, loads, reflection, tables

__all__ = ["clauses", "control", "coroutining", "declarations", "flags", "limits", "loads", "reflection", "tables"]
