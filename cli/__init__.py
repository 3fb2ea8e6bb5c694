"""The command line: arguments and report formats."""
