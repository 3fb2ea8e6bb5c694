"""Files, configuration, modules, and what loads what."""
