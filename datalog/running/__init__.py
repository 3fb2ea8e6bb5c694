"""Prepares queries and whole models for the worker."""
