"""What a Soufflé program means: its components, types and checks, and its rules for the Datalog engine."""
