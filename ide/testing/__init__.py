"""Runs a file's tests, measures what they cover, and diagnoses those that fail."""
