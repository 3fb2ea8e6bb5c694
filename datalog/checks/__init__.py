"""What is wrong with a Datalog program of either dialect: cycles, growth, and departures from pure Datalog."""
