"""Runs queries and tests on the user's own SWI-Prolog, with no sandbox. Only an explicit request leads here."""
