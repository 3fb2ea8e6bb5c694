"""What is wrong with a Datalog program of either dialect: cycles, and departures from pure Datalog."""
