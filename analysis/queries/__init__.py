"""Inline queries: `%?` comments, hints and pinned answers."""
