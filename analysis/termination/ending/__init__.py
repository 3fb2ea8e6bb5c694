"""The search for a proof that every call of a mode ends."""
