"""What each Prolog system provides: its built-ins, libraries and arithmetic functions."""

from plint.engine.systems.system import Builtin, Library, System, system_of

__all__ = ["Builtin", "Library", "System", "system_of"]
