"""Bottom-up evaluation of Datalog: rules in a plain form go in, models and answers come out."""
