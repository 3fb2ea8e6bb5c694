"""The built-ins that reach into the machine itself. `declared` imports each module, which declares them."""
