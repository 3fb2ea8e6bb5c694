"""Exit statuses, and the error that ends a command with a message."""

CLEAN = 0
FOUND_FAULTS = 1
WRONG_CALL = 2
# What a shell reports for a process that Ctrl-C or a closed pipe has ended.
INTERRUPTED = 130
PIPE_CLOSED = 141


class UsageError(Exception):
    """The command line is wrong. The message is for the user."""
