"""The search for a query that never ends, and for a proof of that."""
