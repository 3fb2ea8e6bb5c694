"""Writes a Datalog program as SQL, or as relational algebra."""
