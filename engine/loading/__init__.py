"""Turns the text of a program into its database."""
