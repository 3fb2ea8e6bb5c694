"""The streams and files that a program sees. They are all in memory: nothing here opens a file."""
