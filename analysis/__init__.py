"""What is true of a program, and what is wrong with it."""
