"""What is true of a program, computed once for all rules."""
