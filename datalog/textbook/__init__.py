"""The front end of textbook Datalog."""
